import { spawn } from 'node:child_process';
import { onTestFinished } from 'vitest';
import type { Peer } from './replay';

const IMAGE = '/usr/share/firmware-microbit-micropython/firmware.hex';

/** MicroPython on an emulated micro:bit. It starts with each connection, and ends with the test. */
export const microbit: Peer = {
  connect(send) {
    const machine = `-M microbit -display none -monitor none -serial stdio -device loader,file=${IMAGE}`;
    const qemu = spawn('qemu-system-arm', machine.split(' '));
    onTestFinished(() => void qemu.kill('SIGKILL'));
    qemu.stdout.on('data', send);
    return (bytes) => qemu.stdin.write(bytes);
  },
};
