import type { ReactElement } from 'react';
import { type ExportRow, toCsv, toJson } from '../../../../node/explorer/export.ts';
import { Button, saveFile } from '../../../kit/index.ts';

interface ExportButtonsProps {
  /** The file's name, without its extension. */
  readonly name: string;
  /** Called at the click, so a long list costs nothing until then. */
  readonly rows: () => readonly ExportRow[];
}

export function ExportButtons({ name, rows }: ExportButtonsProps): ReactElement {
  return (
    <>
      <Button
        icon="download"
        aria-label={`Save ${name} as CSV`}
        onClick={() => saveFile(`${name}.csv`, toCsv(rows()), 'text/csv')}
      >
        CSV
      </Button>
      <Button
        icon="download"
        aria-label={`Save ${name} as JSON`}
        onClick={() => saveFile(`${name}.json`, toJson(rows()), 'application/json')}
      >
        JSON
      </Button>
    </>
  );
}
