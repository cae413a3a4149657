// A WebTransport listener for the browser tests, since js-libp2p can only dial that transport.
// It joins each stream of one protocol to a stream of the same protocol on a bridge.
//
// Usage: webtransport BRIDGE_MULTIADDR PROTOCOL. It prints its address, and ends when its input does.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/libp2p/go-libp2p"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/p2p/transport/websocket"
	webtransport "github.com/libp2p/go-libp2p/p2p/transport/webtransport"
)

func pipe(to, from network.Stream) {
	_, _ = io.Copy(to, from)
	_ = to.Close()
}

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: webtransport BRIDGE_MULTIADDR PROTOCOL")
	}
	bridge, err := peer.AddrInfoFromString(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	id := protocol.ID(os.Args[2])

	host, err := libp2p.New(
		libp2p.Transport(webtransport.New),
		libp2p.Transport(websocket.New),
		libp2p.ListenAddrStrings("/ip4/127.0.0.1/udp/0/quic-v1/webtransport"),
		libp2p.DisableRelay(),
	)
	if err != nil {
		log.Fatal(err)
	}
	defer host.Close()
	if err := host.Connect(context.Background(), *bridge); err != nil {
		log.Fatal(err)
	}

	host.SetStreamHandler(id, func(browser network.Stream) {
		if browser.Conn().RemotePeer() == bridge.ID {
			_ = browser.Reset()
			return
		}
		upstream, err := host.NewStream(context.Background(), bridge.ID, id)
		if err != nil {
			log.Print(err)
			_ = browser.Reset()
			return
		}
		go pipe(upstream, browser)
		pipe(browser, upstream)
	})

	fmt.Printf("%s/p2p/%s\n", host.Addrs()[0], host.ID())
	_, _ = io.Copy(io.Discard, os.Stdin)
}
