import { create } from 'zustand';
import { navigate } from '../browser/location.ts';

/** The file that the evidence view is to open. */
export const useDropped = create<{ file?: File }>(() => ({}));

export function openEvidenceFile(file: File): void {
  useDropped.setState({ file });
  navigate('/evidence');
}

/** A file dropped where no view takes it is evidence. The browser would otherwise leave the page to show it. */
export function catchDroppedFiles(): void {
  window.addEventListener('dragover', (event) => event.dataTransfer?.types.includes('Files') && event.preventDefault());
  window.addEventListener('drop', (event) => {
    const file = event.dataTransfer?.files[0];
    if (!file || event.defaultPrevented) return;
    event.preventDefault();
    openEvidenceFile(file);
  });
}
