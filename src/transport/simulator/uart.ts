import { AVRUSART, usart0Config, type CPU } from 'avr8js';

const { UCSRA, UCSRB, UDR } = usart0Config;
const RECEIVE_COMPLETE = 0x80;
const TRANSMIT_COMPLETE = 0x40;
const DATA_EMPTY = 0x20;
const WRITABLE_IN_UCSRA = 0x03;
const RECEIVE_BUFFER_BYTES = 2;

/** Each flag in UCSRA is enabled by the same bit of UCSRB. A `constant` one outlasts its handler. */
function interrupt(address: number, mask: number, constant: boolean): Interrupt {
  const flag = { flagRegister: UCSRA, flagMask: mask };
  return { address, ...flag, enableRegister: UCSRB, enableMask: mask, constant };
}

type Interrupt = Parameters<CPU['setInterruptFlag']>[0];
const RECEIVED = interrupt(usart0Config.rxCompleteInterrupt, RECEIVE_COMPLETE, true);
const EMPTY = interrupt(usart0Config.dataRegisterEmptyInterrupt, DATA_EMPTY, true);
const SENT = interrupt(usart0Config.txCompleteInterrupt, TRANSMIT_COMPLETE, false);

/** The other end of the chip's serial line. */
export interface Wire {
  next(): number | undefined;
  put(byte: number): void;
}

/**
 * The ATmega328P's USART. That of avr8js clears the receive and data-empty flags whenever a control
 * register is written, which loses input and stalls firmware, so it serves only for the line's
 * settings. Unlike on a real line, input waits while the receiver is off or full.
 */
export class Uart {
  private readonly settings: AVRUSART;
  private readonly received: number[] = [];
  private receiving = false;
  private sending = false;
  /** Written while the byte before it is still being shifted out. */
  private nextToSend?: number;

  constructor(
    private readonly cpu: CPU,
    private readonly clockHz: number,
    private readonly wire: Wire,
  ) {
    this.settings = new AVRUSART(cpu, usart0Config, clockHz);
    cpu.writeHooks[UCSRA] = (value, old) => {
      cpu.data[UCSRA] = (old & ~WRITABLE_IN_UCSRA) | (value & WRITABLE_IN_UCSRA);
      cpu.clearInterruptByFlag(SENT, value);
      return true;
    };
    cpu.writeHooks[UCSRB] = (value) => {
      cpu.data[UCSRB] = value;
      if (!this.settings.rxEnable) {
        this.received.length = 0;
        cpu.clearInterrupt(RECEIVED);
      }
      for (const each of [RECEIVED, EMPTY, SENT]) cpu.updateInterruptEnable(each, value);
      this.listen();
      return true;
    };
    cpu.writeHooks[UDR] = (value) => {
      if (this.settings.txEnable) this.write(value & this.dataMask);
      return true;
    };
    cpu.readHooks[UDR] = () => this.read();
  }

  /** Starts on the wire's next byte, if the receiver is ready for one. */
  listen(): void {
    if (this.receiving || !this.settings.rxEnable) return;
    if (this.received.length >= RECEIVE_BUFFER_BYTES) return;
    const byte = this.wire.next();
    if (byte === undefined) return;
    this.receiving = true;
    this.afterCharacter(() => {
      this.receiving = false;
      this.received.push(byte & this.dataMask);
      this.cpu.setInterruptFlag(RECEIVED);
      this.listen();
    });
  }

  private read(): number {
    const byte = this.received.shift() ?? 0;
    if (this.received.length === 0) this.cpu.clearInterrupt(RECEIVED);
    this.listen();
    return byte;
  }

  private write(byte: number): void {
    if (!this.sending) return this.shiftOut(byte);
    this.nextToSend ??= byte;
    this.cpu.clearInterrupt(EMPTY);
  }

  private shiftOut(byte: number): void {
    this.sending = true;
    this.afterCharacter(() => {
      const next = this.nextToSend;
      this.sending = false;
      this.nextToSend = undefined;
      this.wire.put(byte);
      this.cpu.setInterruptFlag(next === undefined ? SENT : EMPTY);
      if (next !== undefined) this.shiftOut(next);
    });
  }

  private afterCharacter(action: () => void): void {
    const { baudRate, bitsPerChar, stopBits, parityEnabled } = this.settings;
    const bits = 1 + bitsPerChar + Number(parityEnabled) + stopBits;
    this.cpu.addClockEvent(action, bits * Math.round(this.clockHz / baudRate));
  }

  private get dataMask(): number {
    return 0xff >> Math.max(0, 8 - this.settings.bitsPerChar);
  }
}
