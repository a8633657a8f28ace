/** Shell code that makes the built package importable as "fdsh" from the working folder and below it. */
export const INSTALL_LIBRARY =
  'mkdir node_modules; ln -s "$(dirname "$(realpath "$(command -v fdsh)")")/.." node_modules/fdsh';
