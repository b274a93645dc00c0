// Builds the addon in an installed package that has no binary for this system. The library runs it when it first needs the
// addon, so that installing needs no script.
import { buildAddon } from './addon.mjs';

console.error('golum has no binary for this system, and builds one now. That takes a few minutes, once.');
buildAddon();
