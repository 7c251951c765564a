// Dumps in each SDK's shape, with a firmware's own addresses.
import { x8, type Firmware } from './rig';

export const xtensaBacktrace = ({ pc, inStep, inMain }: Firmware): string =>
  `Backtrace: ${[pc, inStep, inMain].map((it) => `0x${x8(it - 3)}:0x3ffb21c0`).join(' ')}`;

export const xtensaRegisters = ({ pc, inStep, inMain }: Firmware, core = 1): string => `\
Core  ${core} register dump:
PC      : 0x${x8(pc)}  PS      : 0x00060830  A0      : 0x${x8(inStep + 0x40000000)}  A1      : 0x3ffb21c0  
A2      : 0x${x8(inMain)}  A3      : 0x00000000  A4      : 0x00000014  A5      : 0x00000004  
A14     : 0x00000000  A15     : 0x00000000  SAR     : 0x0000000a  EXCCAUSE: 0x0000001d  
EXCVADDR: 0x00000000  LBEG    : 0x${x8(inStep)}  LEND    : 0x${x8(inMain)}  LCOUNT  : 0xffffffff  `;

export const xtensaPanic = (firmware: Firmware, hash = '000000000'): string => `\
Guru Meditation Error: Core  1 panic'ed (StoreProhibited). Exception was unhandled.

${xtensaRegisters(firmware)}


${xtensaBacktrace(firmware)}




ELF file SHA256: ${hash}

Rebooting...`;

export const riscvRegisters = ({ pc, inStep, inMain }: Firmware): string => `\
Core  0 register dump:
MEPC    : 0x${x8(pc)}  RA      : 0x${x8(inStep)}  SP      : 0x3fc9a100  GP      : 0x3fc8b000  
S0/FP   : 0x00000000  S1      : 0x00000000  A0      : 0x${x8(inMain)}  A1      : 0x00000000  
MSTATUS : 0x00001881  MTVEC   : 0x${x8(inMain)}  MCAUSE  : 0x00000007  MTVAL   : 0x00000010  
MHARTID : 0x00000000  `;

export const riscvPanic = (firmware: Firmware): string => `\
Guru Meditation Error: Core  0 panic'ed (Store access fault). Exception was unhandled.

${riscvRegisters(firmware)}

Stack memory:
3fc9a100: 0x00000000 0x3fc9a120 0x${x8(firmware.step)} 0x${x8(firmware.inMain)} 0xa5a5a5a5 0xa5a5a5a5 0x00000000 0x00000000
3fc9a120: 0x00000000 0x00000000 0x00000000 0x00000000 0xa5a5a5a5 0xa5a5a5a5 0x00000000 0x00000000

Rebooting...`;

const CUT = '--------------- CUT HERE FOR EXCEPTION DECODER ---------------';

export const esp8266 = ({ inStep, inMain }: Firmware, reason: string): string => `\
${CUT}

${reason}

>>>stack>>>

ctx: cont
sp: 3ffffdf0 end: 3fffffc0 offset: 0190
3fffff80:  feefeffe 00000000 3fffff90 ${x8(inStep)} <
3fffff90:  3fffdad0 00000000 3ffee4e0 ${x8(inMain)}  
<<<stack<<<

${CUT}`;

export const mbedFault = ({ pc, inStep, inMain }: Firmware): string => `\
++ MbedOS Fault Handler ++

FaultType: HardFault

Context:
R0   : ${x8(inMain).toUpperCase()}
R12  : 00000000
SP   : 20001F10
LR   : ${x8(inStep).toUpperCase()}
PC   : ${x8(pc).toUpperCase()}
xPSR : 81000000
HFSR : 40000000
MMFSR: 00000000
BFSR : 00000082
UFSR : 00000000
BFAR : 60000000
Mode : Thread
Priv : Privileged
Stack: PSP

-- MbedOS Fault Handler --

++ MbedOS Error Info ++
Error Status: 0x80FF013D Code: 317 Module: 255
Error Message: Fault exception
Location: 0x${pc.toString(16).toUpperCase()}
Error Value: 0x2000198C
Current Thread: main Id: 0x20001DA0 Entry: 0x${x8(inMain)} StackSize: 0x1000 StackMem: 0x20000580 SP: 0x2001FF68 
-- MbedOS Error Info --`;

export const teensy = ({ pc }: Firmware): string => `\
CrashReport:
  A problem occurred at (system time) 10:4:7
  Code was executing from address 0x${pc.toString(16).toUpperCase()}
  CFSR: 82
\t(DACCVIOL) Data Access Violation
\t(MMARVALID) Accessed Address: 0x0 (nullptr)
\t  Run "addr2line -e mysketch.ino.elf 0x${pc.toString(16).toUpperCase()}" for filename & line number.
  Temperature inside the chip was 41.50 °C
  Reboot was caused by auto reboot after fault or bad interrupt detected`;

export const cmBacktrace = ({ pc, inStep, inMain }: Firmware, less: number): string => `\
Fault on interrupt or bare metal(no OS) environment
===== Thread stack information =====
  addr: 20001f10    data: ${x8(inMain)}
====================================
=================== Registers information ====================
  R0 : 00000000  R1 : 00000001  R2 : ${x8(inMain)}  R3 : 00000000
  R12: 00000000  LR : ${x8(inStep)}  PC : ${x8(pc)}  PSR: 61000000
==============================================================
Bus fault is caused by precise data access violation
The bus fault occurred address is 60000000
Show more call stack info by run: addr2line -e fw.elf -afpiC ${x8(pc)} ${x8(inStep - less)} ${x8(inMain - less)} `;
