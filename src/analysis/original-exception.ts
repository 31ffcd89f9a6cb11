import type { Exception } from '../target/target';
import type { Scene } from './crash';

export const findOriginalException: (scene: Scene) => Exception | undefined = () => undefined;
