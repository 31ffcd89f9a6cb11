import type { Command } from '../command';
import { listModules } from './symbols/lm';
import { moduleInfo } from './symbols/lmi';
import { nearestSymbols } from './symbols/ln';
import { noisySymbols, symbolOptions } from './symbols/options';
import { imagePath, microsoftSymbolPath, sourcePath, symbolPath } from './symbols/paths';
import { loadSymbols, reload } from './symbols/reload';
import { examineSymbols } from './symbols/x';

export const SYMBOL_COMMANDS: readonly Command[] = [
  listModules,
  moduleInfo,
  nearestSymbols,
  examineSymbols,
  symbolPath,
  microsoftSymbolPath,
  imagePath,
  sourcePath,
  reload,
  loadSymbols,
  noisySymbols,
  symbolOptions,
];
