import type { DebugProtocol } from '@vscode/debugprotocol';
import { pathToFileURL } from 'node:url';
import { InputError } from '../base/errors';
import { printable } from '../base/text';
import type { Session } from '../session/session';
import type { StackFrame } from '../session/stack';
import { sourceNameOf } from '../sources/source-finder';
import type { SourceFile } from '../symbols/module-symbols';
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
    if (frame.line) return { source: this.sourceOf(frame.line.file), line: this.clientLine(frame.line.line) };
    const content: Content = async () => ({
      content: await disassemblyDocument(this.session, frame),
      mimeType: 'text/x-disasm',
    });
    const sourceReference = this.contents.numberOf(content, `${frame.physical.pc} ${frame.physical.position}`);
    const source = { name: documentNameOf(frame), sourceReference, origin: 'no source line' };
    return { source, line: this.clientLine(documentLineOf(this.session, frame)) };
  }

  sourceOf(file: SourceFile): DebugProtocol.Source {
    const known = this.files.get(file.path);
    if (known) return known;
    const source = this.describe(file);
    this.files.set(file.path, source);
    this.client.send('loadedSource', { reason: 'new', source });
    return source;
  }

  contentOf(reference: number): ReturnType<Content> {
    return this.contents.get(reference)();
  }

  clientLine(line: number): number {
    return line - 1 + this.client.firstLine;
  }

  private describe(file: SourceFile): DebugProtocol.Source {
    const name = printable(sourceNameOf(file.path));
    const path = this.session.findSource(file);
    if (path !== undefined) return { name, path: this.client.pathFormat === 'uri' ? pathToFileURL(path).href : path };
    // The build path is left out, as an editor would try to open it, on whatever host it names.
    const problem = `${printable(file.path)} was not found.`;
    const remedy = 'Open the folder that holds this file, or map its folder in `sourceFileMap`.';
    const sourceReference = this.contents.numberOf(() => Promise.reject(new InputError(problem, remedy)));
    return { name, sourceReference, origin: 'source not found' };
  }
}
