/* Preloaded into a measured program: at its end, writes what it used to descriptor 3. */
import { readFileSync, writeSync } from 'node:fs';

process.on('exit', () => {
  const { userCPUTime, systemCPUTime } = process.resourceUsage();
  // Unlike maxRSS, this does not count the parent's memory from before the exec.
  const kilobytes = /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1];
  const seconds = (userCPUTime + systemCPUTime) / 1e6;
  writeSync(3, JSON.stringify({ seconds, megabytes: Number(kilobytes) / 1024 }));
});
