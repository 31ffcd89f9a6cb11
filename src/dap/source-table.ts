import type { DebugProtocol } from '@vscode/debugprotocol';
import { pathToFileURL } from 'node:url';
import { printable } from '../base/text';
import type { Session } from '../session/session';
import type { StackFrame } from '../session/stack';
import { sourceNameOf } from '../sources/source-finder';
import type { SourceFile, SourceLine } from '../symbols/module-symbols';
import { disassemblyDocument, documentLineOf, documentNameOf } from './disassembly-document';
import type { Client } from './handler';
import { Handles } from './handles';

type Content = () => Promise<DebugProtocol.SourceResponse['body']>;

/** The sources that the editor has been told of: local files, files that are nowhere, and disassembly. */
export class SourceTable {
  private readonly contents = new Handles<Content>('source');
  private readonly files = new Map<string, DebugProtocol.Source>();

  constructor(
    private readonly session: Session,
    private readonly client: Client,
  ) {}

  get known(): DebugProtocol.Source[] {
    return [...this.files.values()];
  }

  /** Every frame gets a source, as VS Code shows nothing for a stack without any. */
  placeOf(frame: StackFrame): { source: DebugProtocol.Source; line: number } {
    if (frame.line) return this.placeOfLine(frame.line);
    const content: Content = async () => ({
      content: await disassemblyDocument(this.session, frame),
      mimeType: 'text/x-disasm',
    });
    const sourceReference = this.contents.numberOf(content, `${frame.physical.pc} ${frame.physical.position}`);
    const source = { name: documentNameOf(frame), sourceReference, origin: 'no source line' };
    return { source, line: documentLineOf(this.session, frame) - 1 + this.client.firstLine };
  }

  placeOfLine({ file, line }: SourceLine): { source: DebugProtocol.Source; line: number } {
    const source = this.describe(file, line);
    if (!this.files.has(file.path)) {
      this.files.set(file.path, source);
      this.client.send('loadedSource', { reason: 'new', source });
    }
    return { source, line: line - 1 + this.client.firstLine };
  }

  contentOf(reference: number): ReturnType<Content> {
    return this.contents.get(reference)();
  }

  private describe(file: SourceFile, line: number): DebugProtocol.Source {
    const name = printable(sourceNameOf(file.path));
    const path = this.session.findSource(file);
    if (path !== undefined) return { name, path: this.client.pathFormat === 'uri' ? pathToFileURL(path).href : path };
    // The build path is left out, as an editor would try to open it, on whatever host it names.
    const content: Content = () => Promise.resolve({ content: standInFor(file, line), mimeType: 'text/plain' });
    return {
      name,
      sourceReference: this.contents.numberOf(content, `${file.path}:${line}`),
      origin: 'source not found',
    };
  }
}

const LONGEST_STAND_IN = 1_000_000;

/** The note stands at the frame's line, where the editor scrolls to and shows the exception. */
function standInFor(file: SourceFile, line: number): string {
  const note = [
    `// Line ${line} of ${sourceNameOf(file.path)}. This file was not found.`,
    `// It was built from ${file.path}`,
    '// Open the folder that holds it, or map its folder in "sourceFileMap".',
  ];
  return `${'\n'.repeat(Math.min(line - 1, LONGEST_STAND_IN))}${note.map(printable).join('\n')}\n`;
}
