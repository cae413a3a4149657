// A one-validator CometBFT node with the kvstore application, on loopback only.
//
// The same source builds against each release line: go.mod pins 0.38 and v0.37.mod pins 0.37.
// It prints its RPC address when it is ready, and stops when its standard input closes, so it
// cannot outlive the test that started it. Started again with the same home, it resumes its chain.
package main

import (
	"flag"
	"fmt"
	"io"
	"net"
	"os"
	"time"

	"github.com/cometbft/cometbft/config"
	"github.com/cometbft/cometbft/crypto/secp256k1"
	"github.com/cometbft/cometbft/libs/log"
	"github.com/cometbft/cometbft/node"
	"github.com/cometbft/cometbft/privval"
	"github.com/cometbft/cometbft/types"
)

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// CometBFT does not say which port it got for port 0, so one is chosen beforehand.
func rpcAddress(port int) string {
	listener := must(net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", port)))
	defer listener.Close()
	return listener.Addr().String()
}

// The validator's key is secp256k1, as on an IPC subnet. The application may add ed25519 ones.
func writeGenesis(settings *config.Config) {
	key := secp256k1.GenPrivKey()
	privval.NewFilePV(key, settings.PrivValidatorKeyFile(), settings.PrivValidatorStateFile()).Save()
	params := types.DefaultConsensusParams()
	params.Validator.PubKeyTypes = []string{types.ABCIPubKeyTypeSecp256k1, types.ABCIPubKeyTypeEd25519}
	genesis := types.GenesisDoc{
		ChainID:         "kvstore",
		GenesisTime:     time.Now(),
		ConsensusParams: params,
		Validators:      []types.GenesisValidator{{PubKey: key.PubKey(), Power: 100}},
	}
	check(genesis.SaveAs(settings.GenesisFile()))
}

func main() {
	home := flag.String("home", "", "the folder for keys and blocks")
	port := flag.Int("port", 0, "the RPC port; 0 picks a free one")
	flag.Parse()
	if *home == "" {
		check(fmt.Errorf("-home is required"))
	}

	address := rpcAddress(*port)
	settings := config.DefaultConfig().SetRoot(*home)
	settings.ProxyApp = "persistent_kvstore"
	settings.RPC.ListenAddress = "tcp://" + address
	settings.P2P.ListenAddress = "tcp://127.0.0.1:0"
	settings.P2P.PexReactor = false
	settings.Consensus.TimeoutCommit = 100 * time.Millisecond
	config.EnsureRoot(*home)
	if _, err := os.Stat(settings.GenesisFile()); err != nil {
		writeGenesis(settings)
	}

	logger := log.NewFilter(log.NewTMLogger(log.NewSyncWriter(os.Stderr)), log.AllowError())
	running := must(node.DefaultNewNode(settings, logger))
	check(running.Start())
	fmt.Println("http://" + address)

	_, _ = io.Copy(io.Discard, os.Stdin)
	check(running.Stop())
}
