// The package's export.
export { InputError } from '../base/errors';
export type { Module, Target, Thread } from '../target/target';
export type { SessionOptions } from './options';
export { reportOf, type Report } from './report';
export { Session, type SessionHooks } from './session';
export { frameName, type Stack, type StackFrame } from './stack';
