import { CERTAIN, FILLER, type Detection } from '../detect/model';
import { holdsFrame } from '../framing';
import { encodePacket, ID_REQUEST, PacketFraming, type Packet } from './packets';

/** For builds without an id. Code 1 is `package_name` in every build. */
const PACKAGE_NAME = Buffer.of(1, 0);

export const detection: Detection = {
  probe: {
    title: 'base-node-rpc',
    // An odd number of stray bytes makes a node deaf, and one more cures it: try both ways.
    steps: [ID_REQUEST, encodePacket(PACKAGE_NAME)]
      .flatMap((request) => [request, Buffer.concat([FILLER, request])])
      .map((request) => ({ request, waitMs: 150 })),
  },
  proof: (heard) => (holdsFrame(new PacketFraming(), heard, isProof) ? CERTAIN : undefined),
};

/** Only the kinds of packet that have a CRC, and not the echo of the request for the name. */
function isProof({ type, payload }: Packet): boolean {
  return type === 'data' ? !payload.equals(PACKAGE_NAME) : type === 'id' || type === 'stream';
}
