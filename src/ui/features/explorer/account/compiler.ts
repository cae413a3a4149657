/**
 * Runs a Solidity compiler, which is foreign code. It gets a worker inside a sandboxed frame, `public/compiler.html`:
 * there it has no origin, so none of this page's storage, and a policy that allows no request.
 */
import { InputError } from '../../../../core/verdict.ts';
import type { Compiler } from '../../../../node/facade/files.ts';

/** A frame that was refused still counts as loaded, and shows only by its silence. */
const SILENCE_MS = 20_000;
const MAX_WORDS = 200;

export interface CompilerAnswer {
  /** As the compiler states it. */
  readonly version: string;
  readonly output: string;
}

export function runCompiler(compiler: Compiler, input: string, signal: AbortSignal): Promise<CompilerAnswer> {
  signal.throwIfAborted();
  const frame = document.createElement('iframe');
  frame.sandbox.add('allow-scripts');
  frame.hidden = true;
  frame.src = 'compiler.html';
  const { port1, port2 } = new MessageChannel();
  let silence: ReturnType<typeof setTimeout> | undefined;
  const answer = new Promise<CompilerAnswer>((resolve, reject) => {
    const refused =
      "The compiler's sandbox did not open. The host must be online, and let this page frame its compiler.html.";
    signal.addEventListener('abort', () => reject(signal.reason));
    frame.addEventListener(
      'load',
      () => {
        silence = setTimeout(() => reject(new InputError(refused)), SILENCE_MS);
        frame.contentWindow?.postMessage({ compiler: compiler.script, input }, '*', [port2]);
      },
      { once: true },
    );
    port1.onmessage = ({ data: { version, output, error } }) => {
      clearTimeout(silence);
      if (error) reject(new InputError(`${compiler.name} failed to run: ${error.slice(0, MAX_WORDS)}`));
      else if (output !== undefined) resolve({ version: version.slice(0, MAX_WORDS), output });
    };
  });
  document.body.append(frame);
  // The worker ends with its frame.
  return answer.finally(() => {
    clearTimeout(silence);
    port1.close();
    frame.remove();
  });
}
