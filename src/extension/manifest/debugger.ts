import { LAUNCH_ATTRIBUTES, type LaunchAttribute } from '../../dap/launch-attributes';
import { commandId } from './commands';
import { DEBUG_TYPE, DISASSEMBLY_LANGUAGE } from './ids';

export const PICK_CONFIGURATION = {
  name: 'Open crash dump',
  type: DEBUG_TYPE,
  request: 'launch',
  dumpPath: '${command:pickDump}',
};

// A leading ^ makes VS Code insert the text as it is, and a backslash keeps a variable from being a placeholder.
const SNIPPETS = [
  {
    label: 'Crash Dump: Pick a dump',
    description: 'Ask for the dump at each start.',
    body: { ...PICK_CONFIGURATION, dumpPath: '^"\\${command:pickDump}"' },
  },
  {
    label: 'Crash Dump: Dump with symbols and sources',
    description: 'Open one dump, and say where its symbols and sources are.',
    body: {
      ...PICK_CONFIGURATION,
      dumpPath: '^"\\${workspaceFolder}/${1:crash.dmp}"',
      symbolSearchPath: '^"\\${workspaceFolder}/${2:symbols}"',
      sourceFileMap: { '${3:C:/build/app}': '^"\\${workspaceFolder}"' },
    },
  },
];

function launchSchema(): object {
  const properties: Record<string, object> = {};
  const groups: Record<string, Record<string, object>> = {};
  for (const [name, attribute] of Object.entries<LaunchAttribute<unknown>>(LAUNCH_ATTRIBUTES)) {
    const schema = {
      ...attribute.type.schema,
      markdownDescription: attribute.description,
      default: attribute.example,
    };
    const [outer = name, inner] = name.split('.');
    if (inner === undefined) properties[name] = schema;
    else properties[outer] = { type: 'object', properties: Object.assign((groups[outer] ??= {}), { [inner]: schema }) };
  }
  return { anyOf: [{ required: ['dumpPath'] }, { required: ['coreFile'] }], properties };
}

export function debuggerContribution(): object {
  return {
    type: DEBUG_TYPE,
    label: 'Crash Dump',
    runtime: 'node',
    program: './dist/cli.js',
    args: ['dap'],
    // Listing C++ here would make F5 in a source file ask for a dump instead of running the program.
    languages: [DISASSEMBLY_LANGUAGE],
    variables: { pickDump: commandId('pickDump') },
    configurationAttributes: { launch: launchSchema(), attach: launchSchema() },
    initialConfigurations: [PICK_CONFIGURATION],
    configurationSnippets: SNIPPETS,
  };
}
