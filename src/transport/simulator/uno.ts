import * as avr from 'avr8js';
import type { Image } from './image';
import { Uart } from './uart';

export const CLOCK_HZ = 16_000_000;
/** Input beyond this, which the firmware has not read, is lost as on a real line. */
export const MAX_WAITING_INPUT_BYTES = 1024 * 1024;

const RAM_BYTES = 2048;
const SREG = 0x5f;
const INTERRUPTS_ON = 0x80;
const SMCR = 0x53;
const SLEEP_ENABLED = 0x01;
const SLEEP_OPCODE = 0x9588;
const CYCLES_PER_SLEEP_STEP = 16;
const RESET_FLAGS = { power: 0x01, button: 0x02, watchdog: 0x08 };

/** An Arduino Uno without a bootloader. It knows no clock: time passes only in `run`. */
export class Uno {
  /** The voltages at A0 to A7. */
  readonly analogInputs: number[] = new Array<number>(8).fill(0);
  /** Registers and RAM are in `cpu.data`. A reset replaces it. */
  cpu!: avr.CPU;
  private uart!: Uart;
  private readonly flash: Uint16Array;
  private readonly eeprom: avr.EEPROMMemoryBackend;
  private input: number[] = [];
  private inputRead = 0;
  private output: number[] = [];
  private cyclesBeforeReset = 0;
  private asleep = false;

  constructor({ flash, eeprom }: Image) {
    this.flash = new Uint16Array(Uint8Array.from(flash).buffer);
    this.eeprom = new avr.EEPROMMemoryBackend(eeprom.length);
    this.eeprom.memory.set(eeprom);
    this.start('power');
  }

  /** Since the power came on. */
  get cycles(): number {
    return this.cyclesBeforeReset + this.cpu.cycles;
  }

  /** Queues bytes for the UART, which takes them at its baud rate. */
  send(bytes: Uint8Array): void {
    this.input = this.input.slice(this.inputRead);
    this.inputRead = 0;
    const room = MAX_WAITING_INPUT_BYTES - this.input.length;
    for (const byte of bytes.subarray(0, room)) this.input.push(byte);
    this.uart.listen();
  }

  /** Runs whole instructions for at least `cycles`, and returns what the UART sent meanwhile. */
  run(cycles: number): Uint8Array {
    const end = this.cycles + cycles;
    while (this.cycles < end) {
      if (this.asleep) this.sleepStep();
      else this.executeUntil(end - this.cyclesBeforeReset);
    }
    const output = Uint8Array.from(this.output);
    this.output = [];
    return output;
  }

  /** The reset button. The EEPROM keeps its content. */
  reset(): void {
    this.input = [];
    this.inputRead = 0;
    this.restart('button');
  }

  private executeUntil(end: number): void {
    const { cpu, flash } = this;
    const { data } = cpu;
    while (cpu.cycles < end && cpu === this.cpu) {
      const before = data[SREG] as number;
      const opcode = flash[cpu.pc];
      avr.avrInstruction(cpu);
      if (opcode === SLEEP_OPCODE && (data[SMCR] as number) & SLEEP_ENABLED) {
        this.asleep = true;
        return;
      }
      // The chip runs one more instruction after interrupts come on. gcc relies on that to move
      // the stack pointer's two halves at once; avr8js would interrupt between them.
      if (!(~before & (data[SREG] as number) & INTERRUPTS_ON)) cpu.tick();
    }
  }

  /** Every sleep mode acts as "idle": any interrupt ends it. */
  private sleepStep(): void {
    const { cpu } = this;
    const { pc } = cpu;
    cpu.cycles += CYCLES_PER_SLEEP_STEP;
    cpu.tick();
    if (cpu.pc !== pc) this.asleep = false;
  }

  private restart(cause: keyof typeof RESET_FLAGS): void {
    const { cycles, data } = this.cpu;
    this.cyclesBeforeReset += cycles;
    this.start(cause);
    // RAM outlasts a reset, which variables in .noinit count on.
    this.cpu.data.set(data.subarray(-RAM_BYTES), data.length - RAM_BYTES);
  }

  private start(cause: keyof typeof RESET_FLAGS): void {
    const cpu = (this.cpu = new avr.CPU(this.flash, RAM_BYTES));
    this.asleep = false;
    cpu.data[avr.watchdogConfig.MCUSR] = RESET_FLAGS[cause];
    // The watchdog calls this, and by itself it would leave the peripherals as they are.
    cpu.reset = () => this.restart('watchdog');

    // Each peripheral hooks itself into the CPU. The timers need the ports to be there.
    for (const port of [avr.portBConfig, avr.portCConfig, avr.portDConfig]) {
      pullUpInputs(new avr.AVRIOPort(cpu, port));
    }
    for (const timer of [avr.timer0Config, avr.timer1Config, avr.timer2Config]) {
      new avr.AVRTimer(cpu, timer);
    }
    new avr.AVRWatchdog(cpu, avr.watchdogConfig, new avr.AVRClock(cpu, CLOCK_HZ));
    new avr.AVREEPROM(cpu, this.eeprom);
    new avr.AVRSPI(cpu, avr.spiConfig, CLOCK_HZ);
    new avr.AVRTWI(cpu, avr.twiConfig, CLOCK_HZ);
    Object.assign(new avr.AVRADC(cpu, avr.adcConfig), { channelValues: this.analogInputs });
    this.uart = new Uart(cpu, CLOCK_HZ, {
      next: () => (this.inputRead < this.input.length ? this.input[this.inputRead++] : undefined),
      put: (byte) => this.output.push(byte),
    });
  }
}

/** Nothing is wired to the pins, so an input reads high exactly when its pull-up is on. */
function pullUpInputs(port: avr.AVRIOPort): void {
  port.addListener(() => {
    for (let pin = 0; pin < 8; pin++) {
      port.setPin(pin, port.pinState(pin) === avr.PinState.InputPullUp);
    }
  });
}
