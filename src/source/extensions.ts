export const C_EXTENSIONS = ['c', 'cc', 'cpp', 'cxx', 'h', 'hh', 'hpp', 'hxx', 'ino', 'pde', 'inc'];
export const C_FILE = new RegExp(`\\.(${C_EXTENSIONS.join('|')})$`, 'i');
export const C_GLOB = `**/*.{${C_EXTENSIONS.join(',')}}`;

/** The files that a traceback, a panic or a crash's frame may lead to. */
const LINKED_EXTENSIONS = [...C_EXTENSIONS, 'py', 'rs', 's', 'S'];
export const LINKED_FILE = new RegExp(`\\.(${LINKED_EXTENSIONS.join('|')})$`, 'i');
export const LINKED_GLOB = `**/*.{${LINKED_EXTENSIONS.join(',')}}`;

/** The files that can hold registrations or their handlers. The last two are Cerebrum's. */
export const SOURCE_EXTENSIONS = [...C_EXTENSIONS, 'py', 'tp', 'json'];
export const SOURCE_GLOB = `**/*.{${SOURCE_EXTENSIONS.join(',')}}`;
