import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../../scripts/project.mjs';

export const MARKUP = '<img src=x>';

const XML = `<?xml version="1.0" encoding="UTF-8" ?>
<CrashRpt version="1403">
  <AppName>Shop</AppName>
  <AppVersion>2.1</AppVersion>
  <ExceptionType>0</ExceptionType>
  <ProblemDescription>I pressed Check Out with no coupon.</ProblemDescription>
  <CustomProps><Prop name="Basket" value="&lt;img src=x&gt;" /></CustomProps>
  <FileList>
    <FileItem name="crashdump.dmp" description="Crash Minidump" />
    <FileItem name="shop.log" description="Log File" />
    <FileItem name="screenshot0.png" description="Desktop Screenshot" />
  </FileList>
</CrashRpt>`;

/** The files of a CrashRpt report around the sample's dump, in which kernel32.dll has markup for a name. */
export function reportFiles() {
  const dump = readFileSync(join(ROOT, 'media', 'sample', 'sample.dmp'));
  const name = Buffer.from('kernel32.dll', 'utf16le');
  for (let at = dump.indexOf(name); at >= 0; at = dump.indexOf(name)) dump.write(MARKUP.padEnd(12, '_'), at, 'utf16le');
  const crashedThread = dump.readUInt32LE(streamStart(dump, 6));
  return {
    'crashrpt.xml': Buffer.from(XML),
    'crashdump.dmp': dump,
    'shop.log': Buffer.from(`[tid=1] started\n[tid=${crashedThread}] checking out\n[tid=1] idle\n`),
    'screenshot0.png': readFileSync(join(ROOT, 'media', 'icon.png')),
    'video.ogg': Buffer.from('OggS\0'),
  };
}

function streamStart(dump, type) {
  let entry = dump.readUInt32LE(12);
  while (dump.readUInt32LE(entry) !== type) entry += 12;
  return dump.readUInt32LE(entry + 8);
}
