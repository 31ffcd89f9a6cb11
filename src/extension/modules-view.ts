import * as vscode from 'vscode';
import { messageOf } from '../base/errors';
import type { DumpSessions } from './dump-sessions';
import { MODULE_ITEM } from './manifest/commands';
import { DEBUG_TYPE, MODULES_VIEW } from './manifest/ids';
import { type DetailRow, type ModuleRow, moduleRows, textOf } from './module-rows';
import { request } from './requests';

type Row = ModuleRow | DetailRow;

/** Module events come in bursts, one for each module. */
const REFRESH_DELAY_MS = 50;

export class ModulesView implements vscode.TreeDataProvider<Row>, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<undefined>();
  readonly onDidChangeTreeData = this.changed.event;

  private readonly view = vscode.window.createTreeView(MODULES_VIEW, { treeDataProvider: this });
  private readonly listeners: vscode.Disposable[];
  /** The adapter can list modules only once it has opened the dump. */
  private readonly ready = new WeakSet<vscode.DebugSession>();
  private timer: NodeJS.Timeout | undefined;

  constructor(sessions: DumpSessions) {
    this.listeners = [
      vscode.debug.onDidChangeActiveDebugSession(() => this.refresh()),
      sessions.onDidChangeModules((session) => {
        this.ready.add(session);
        this.refresh();
      }),
    ];
  }

  async getChildren(parent?: Row): Promise<Row[]> {
    if (parent) return 'details' in parent ? [...parent.details] : [];
    this.view.message = undefined;
    const session = vscode.debug.activeDebugSession;
    if (session?.type !== DEBUG_TYPE || !this.ready.has(session)) return [];
    try {
      const rows = moduleRows((await request(session, 'modules', {})).modules);
      this.view.description = `${rows.filter((row) => row.hasSymbols).length} of ${rows.length} with symbols`;
      if (rows.length === 0) this.view.message = 'The dump lists no modules.';
      return rows;
    } catch (error) {
      this.view.message = `The modules could not be listed: ${messageOf(error)}`;
      return [];
    }
  }

  getTreeItem(row: Row): vscode.TreeItem {
    if ('value' in row) {
      return Object.assign(new vscode.TreeItem(row.label), { description: row.value, tooltip: row.value });
    }
    const item = new vscode.TreeItem(row.name, vscode.TreeItemCollapsibleState.Collapsed);
    item.id = String(row.id);
    item.description = row.summary;
    item.tooltip = textOf(row);
    item.iconPath = new vscode.ThemeIcon(row.look.icon, new vscode.ThemeColor(row.look.color));
    if (row.baseAddress !== undefined) item.contextValue = MODULE_ITEM;
    return item;
  }

  dispose(): void {
    clearTimeout(this.timer);
    vscode.Disposable.from(this.view, this.changed, ...this.listeners).dispose();
  }

  private refresh(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      this.changed.fire(undefined);
    }, REFRESH_DELAY_MS);
  }
}
