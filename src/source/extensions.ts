export const C_EXTENSIONS = ['c', 'cc', 'cpp', 'cxx', 'h', 'hh', 'hpp', 'hxx', 'ino', 'pde', 'inc'];
export const C_FILE = new RegExp(`\\.(${C_EXTENSIONS.join('|')})$`, 'i');
export const C_GLOB = `**/*.{${C_EXTENSIONS.join(',')}}`;

/** The files that can hold registrations or their handlers. The last two are Cerebrum's. */
export const SOURCE_EXTENSIONS = [...C_EXTENSIONS, 'py', 'tp', 'json'];
export const SOURCE_GLOB = `**/*.{${SOURCE_EXTENSIONS.join(',')}}`;
