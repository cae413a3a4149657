/** Names in the demo's alpha chain. */
export const TOKEN = '0xc056bebe80def745f4263e9b07db5bf25358966a';
export const COUNTER = '0x6b1f26823ec9a6b6ae092d43ec16a7273e1ea525';
export const ROUTER = '0x5a6f00e1346faf719798931c852f6f7ff01937d8';
export const BEACON = '0x31bd710d52cb7ea67feacdc6eba6eb10df68adb6';
export const GATEWAY = '0x77aa40b105843728088c0132e43fc44348881da8';
export const ADA = '0x18a277178279b7e740b830ec1270de8962dc0f34';

export const TX = {
  tokenTransfer: '0x071a2291f6cee18ac4f5accca18a62258f7729049491a5604ce5e1a671e2c4a9',
  release: '0x95d27bc9b21288cd1a6cafde17d21b2c6839436e9a79eb1bf90ad2c8a3e5876c',
  nestedCalls: '0x4d1c7808ea5a0479df6dd13cd267fb5915abca38847a3b66934b502f172daa2f',
  creations: '0xed435de5971fa35821325269b89ef17c633d867e55110740a46dd28f9dab172e',
  storesGasLeft: '0x66b816bb2f63ef3e4e3dda1ff977b5d037f7db55c5d375a94c742baecdc3c65c',
  revertsWithReason: '0x1ae3999884de24f2549ffdceab9780435a554bc93c28d74f9546d73fc2bf80c1',
  shortSpin: '0x42ab822b78c634fe65b873f8e703b8735f2fd464bf8ded7cd17e1a25cf57c3fb',
  fillsABlock: '0x5b7e72533481f897c954c9da0be50a19d48e8a60b9ffa695ab74b0e0ba8d73de',
} as const;
