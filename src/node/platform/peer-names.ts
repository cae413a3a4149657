const MULTIADDR = /\/(?:ip[46]|dns[46]?)\/([\w.:-]+)\/(?:tcp|udp)\/(\d+)((?:\/[\w%-]+)*)/g;

/** Each multiaddr in a sentence as its host, its port and the end of its peer's id. */
export const shortenPeers = (text: string): string =>
  text.replace(MULTIADDR, (_, host: string, port: string, rest: string) => {
    const peer = /\/p2p\/\w*(\w{8})$/.exec(rest)?.[1];
    return `${host.includes(':') ? `[${host}]` : host}:${port}${peer ? ` (peer …${peer})` : ''}`;
  });
