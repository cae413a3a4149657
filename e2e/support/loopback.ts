import type { BrowserContext } from '@playwright/test';

/** Chromium offers WebRTC candidates on every interface. This makes its pages try only those on loopback. */
export const loopbackOnly = (context: BrowserContext) =>
  context.addInitScript(() => {
    const { addIceCandidate } = RTCPeerConnection.prototype as any;
    RTCPeerConnection.prototype.addIceCandidate = async function (ice: any) {
      if (!ice?.candidate || ice.candidate.includes(' 127.0.0.1 ')) await addIceCandidate.call(this, ice);
    };
  });
