import { type ReactElement, type ReactNode, useState } from 'react';
import { Icon } from './icon.tsx';

interface FileDropProps {
  /** Names the file that is wanted. It is also the input's accessible name. */
  readonly label: string;
  readonly hint?: ReactNode;
  readonly accept?: string;
  readonly multiple?: boolean;
  /** Called with at least one file. */
  readonly onFiles: (files: [File, ...File[]]) => void;
}

export function FileDrop({ label, hint, accept, multiple, onFiles }: FileDropProps): ReactElement {
  const [over, setOver] = useState(false);
  const take = (list: FileList | null): void => {
    const [first, ...others] = list ?? [];
    if (first) onFiles(multiple ? [first, ...others] : [first]);
  };
  return (
    <label
      className="file-drop"
      data-over={over}
      onDragOver={(event) => {
        event.preventDefault();
        setOver(true);
      }}
      onDragLeave={() => setOver(false)}
      onDrop={(event) => {
        event.preventDefault();
        setOver(false);
        take(event.dataTransfer.files);
      }}
    >
      <strong>
        <Icon name="upload" /> {label}
      </strong>
      <span className="small muted">{hint ?? 'Drop it here, or click to choose. It stays on this device.'}</span>
      <input
        className="visually-hidden"
        type="file"
        aria-label={label}
        accept={accept}
        multiple={multiple}
        onChange={(event) => {
          take(event.target.files);
          // Otherwise choosing the same file again, after mending it, would do nothing.
          event.target.value = '';
        }}
      />
    </label>
  );
}

/** Hands `content` to the browser as a download. */
export function saveFile(name: string, content: Uint8Array | string, type = 'application/octet-stream'): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([content as BlobPart], { type }));
  link.download = name;
  link.click();
  setTimeout(URL.revokeObjectURL, 60_000, link.href);
}
