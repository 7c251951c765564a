import { setTimeout as sleep } from 'node:timers/promises';
import { ConnectionError } from '../errors';
import { LINES_AT_OPENING, withSignals } from '../settings';
import {
  DEFAULT_BAUD_RATE,
  type PortSettings,
  type Signals,
  type Transport,
  type TransportListener,
} from '../transport';
import { loadBinding, type NativePort } from './binding';
import { explainOpenFailure } from './failures';
import { BindingPump, DescriptorPump, type Pump, type PumpListener } from './pump';

/** Raising DTR resets an Arduino, whose bootloader then listens for up to this long. */
const BOOTLOADER_MS = 2000;
const RESET_PULSE_MS = 100;

export async function openSerial(
  path: string,
  settings: PortSettings,
  listener: TransportListener,
): Promise<Transport> {
  const port = await openPort(path, settings);
  const lines = withSignals(LINES_AT_OPENING, settings);
  // Pseudo-terminals and WSL have no modem lines, which must not stop the connection.
  const hasLines = await succeeds(port.get());
  if (hasLines && (settings.dtr !== undefined || settings.rts !== undefined)) {
    await succeeds(port.set({ dtr: lines.dtr, rts: lines.rts }));
  }
  return new SerialTransport(path, port, lines, hasLines ? BOOTLOADER_MS : 0, listener);
}

class SerialTransport implements Transport {
  private readonly pump: Pump;
  private paused = false;
  private closing?: Promise<void>;

  constructor(
    private readonly path: string,
    private readonly port: NativePort,
    private lines: Required<Signals>,
    readonly bootMs: number,
    listener: TransportListener,
  ) {
    this.pump = createPump(port, {
      data: (bytes) => listener.data(bytes),
      lost: () => {
        const cause = new ConnectionError('missing', `${path} was disconnected`);
        void this.shut(cause);
        listener.closed(cause);
      },
    });
    setImmediate(() => this.pump.setPaused(this.paused));
  }

  write(bytes: Uint8Array): Promise<void> {
    return this.pump.write(bytes);
  }

  pause(): void {
    this.pump.setPaused((this.paused = true));
  }

  resume(): void {
    this.pump.setPaused((this.paused = false));
  }

  async setSignals(signals: Signals): Promise<void> {
    const before = this.lines;
    // `serialport` changes every line, also those that are not named.
    const { dtr, rts, break: brk } = (this.lines = withSignals(before, signals));
    try {
      await this.port.set({ dtr, rts, brk });
    } catch (cause) {
      this.lines = before;
      const reason = this.closing ? 'it is closed' : 'it has no such lines';
      throw new Error(`Cannot set DTR, RTS or break on ${this.path}: ${reason}.`, { cause });
    }
  }

  /** An ESP32 is held in reset by RTS without DTR; an Arduino resets when DTR comes on. */
  async resetBoard(): Promise<void> {
    const { dtr, rts } = this.lines;
    await this.setSignals({ dtr: false, rts: true });
    await sleep(RESET_PULSE_MS);
    await this.setSignals({ dtr: true, rts: true });
    await this.setSignals({ dtr, rts });
  }

  close(): Promise<void> {
    return this.shut(new Error(`${this.path} is closed`));
  }

  private shut(cause: Error): Promise<void> {
    if (!this.closing) {
      this.pump.stop(cause);
      // A port that was unplugged may fail to close; its descriptor is freed all the same.
      this.closing = this.port.close().catch(() => {});
    }
    return this.closing;
  }
}

async function openPort(path: string, settings: PortSettings): Promise<NativePort> {
  const binding = await loadBinding();
  const { dataBits = 8, parity = 'none', stopBits = 1, flowControl } = settings;
  const options = {
    path,
    baudRate: settings.baudRate ?? DEFAULT_BAUD_RATE,
    dataBits,
    parity,
    stopBits,
    rtscts: flowControl === 'hardware',
    xon: flowControl === 'software',
    xoff: flowControl === 'software',
    // On Windows this keeps DTR off from the start.
    hupcl: settings.dtr !== false,
  };
  try {
    return await binding.open(options);
  } catch (cause) {
    throw explainOpenFailure(path, (cause as Error).message);
  }
}

function createPump(port: NativePort, listener: PumpListener): Pump {
  if (port.poller && port.fd) return new DescriptorPump(port.fd, port.poller, listener);
  return new BindingPump(port, listener);
}

function succeeds(attempt: Promise<unknown>): Promise<boolean> {
  return attempt.then(
    () => true,
    () => false,
  );
}
