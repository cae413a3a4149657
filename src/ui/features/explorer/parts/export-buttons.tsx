import type { ReactElement } from 'react';
import { type ExportRow, toCsv, toJson } from '../../../../node/facade/files.ts';
import { Button, saveFile, useAction } from '../../../kit/index.ts';

interface ExportButtonsProps {
  /** The file's name, without its extension. */
  readonly name: string;
  /** Called at the click, so a long list costs nothing until then. */
  readonly rows: () => readonly ExportRow[] | Promise<readonly ExportRow[]>;
}

const FORMATS = { CSV: [toCsv, 'text/csv'], JSON: [toJson, 'application/json'] } as const;

export function ExportButtons({ name, rows }: ExportButtonsProps): ReactElement {
  const save = useAction(async (_, format: keyof typeof FORMATS) => {
    const [write, type] = FORMATS[format];
    saveFile(`${name}.${format.toLowerCase()}`, write(await rows()), type);
  });
  return (
    <>
      {(['CSV', 'JSON'] as const).map((format) => (
        <Button
          key={format}
          icon={save.running ? 'spinner' : 'download'}
          aria-label={`Save ${name} as ${format}`}
          onClick={() => save.run(format)}
        >
          {format}
        </Button>
      ))}
      {save.failure && (
        <span className="small field-error" role="alert">
          {save.failure.message}
        </span>
      )}
    </>
  );
}
