/** The kind of handler that a crash reporter says wrote the dump. */
export type ReportedHandler =
  | 'exception'
  | 'terminate'
  | 'pure-virtual-call'
  | 'out-of-memory'
  | 'buffer-overrun'
  | 'invalid-parameter'
  | 'abort'
  | 'other';

/** What came with a dump, or instead of one. All of its text is foreign, and a name is a label, never a path. */
export interface CrashReport {
  readonly writer: 'CrashRpt' | 'Windows Error Reporting' | 'ADPlus' | undefined;
  readonly handler: ReportedHandler | undefined;
  /** What the user typed. */
  readonly description: string | undefined;
  /** Under titles such as "Application", "Problem signature" and "Custom properties". */
  readonly sections: readonly ReportSection[];
  readonly dumps: readonly ReportFile[];
  readonly attachments: readonly Attachment[];
}

export interface ReportSection {
  readonly title: string;
  readonly rows: readonly { readonly label: string; readonly value: string }[];
}

export interface ReportFile {
  readonly name: string;
  readonly size: number;
  readonly description: string | undefined;
}

export interface Attachment extends ReportFile {
  readonly kind: 'log' | 'image' | 'video' | 'registry' | 'text' | 'symbols' | 'other';
}
