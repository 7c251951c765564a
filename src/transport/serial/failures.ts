import { ConnectionError } from '../errors';

/** `serialport` gives no error codes, only the words of the operating system. */
export function explainOpenFailure(
  path: string,
  message: string,
  platform: NodeJS.Platform = process.platform,
): ConnectionError {
  const words = message.replace(path, '');
  // Windows answers "Access denied" for a port that another program holds.
  if (/cannot lock port|busy|access denied/i.test(words)) {
    const finder = platform === 'win32' ? '' : ` ("lsof ${path}" names it)`;
    return new ConnectionError(
      'busy',
      `${path} is busy: another program has it open. ` +
        `Close the other serial monitor or uploader${finder} and connect again.`,
    );
  }
  if (/permission denied|not permitted/i.test(words)) {
    const cure =
      platform === 'linux'
        ? 'Join the group that owns it ("sudo usermod -aG dialout $USER"; uucp on Arch), ' +
          'then log out and in again.'
        : 'Give your user read and write access to it.';
    return new ConnectionError('forbidden', `Permission denied for ${path}. ${cure}`);
  }
  if (/no such|not found|not a directory|not configured/i.test(words)) {
    return new ConnectionError(
      'missing',
      `${path} does not exist. Plug the board in with a data cable, or check the name: ` +
        '"serial-lens ports" lists the ports.',
    );
  }
  if (/inappropriate ioctl|not a tty|input\/output error/i.test(words)) {
    return new ConnectionError(
      'failed',
      `${path} is not a working serial port. "serial-lens ports" lists the ports.`,
    );
  }
  if (/invalid (parity|stop bits)/i.test(words)) {
    return new ConnectionError(
      'invalid',
      'Mark and space parity and 1.5 stop bits work only on Windows. Choose another setting.',
    );
  }
  return new ConnectionError('failed', `Cannot open ${path}: ${message.replace(/^Error:? /, '')}`);
}
