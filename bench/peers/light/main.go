// Command light times CometBFT's own light client on the chain in a JSON file. For each line on
// standard input it verifies the whole chain once, from protobuf bytes to verdicts, and prints the
// milliseconds that took.
package main

import (
	"bufio"
	"fmt"
	"log"
	"os"
	"runtime"
	"time"

	cmtjson "github.com/cometbft/cometbft/libs/json"
	"github.com/cometbft/cometbft/light"
	cmtproto "github.com/cometbft/cometbft/proto/tendermint/types"
	"github.com/cometbft/cometbft/types"
)

const (
	trustingPeriod = 14 * 24 * time.Hour
	clockDrift     = 10 * time.Second
)

// chain has one validator set throughout. Its first header is trusted.
type chain struct {
	Validators []*types.Validator    `json:"validators"`
	Headers    []*types.SignedHeader `json:"headers"`
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func verify(trusted *types.SignedHeader, set *types.ValidatorSet, encoded [][]byte, now time.Time) {
	for _, bytes := range encoded {
		var message cmtproto.SignedHeader
		check(message.Unmarshal(bytes))
		next := must(types.SignedHeaderFromProto(&message))
		check(light.VerifyAdjacent(trusted, next, set, trustingPeriod, now, clockDrift))
		trusted = next
	}
}

func main() {
	runtime.GOMAXPROCS(1)
	var given chain
	check(cmtjson.Unmarshal(must(os.ReadFile(os.Args[1])), &given))
	set := types.NewValidatorSet(given.Validators)
	var encoded [][]byte
	for _, header := range given.Headers[1:] {
		encoded = append(encoded, must(header.ToProto().Marshal()))
	}
	now := given.Headers[len(given.Headers)-1].Time
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		start := time.Now()
		verify(given.Headers[0], set, encoded, now)
		fmt.Println(time.Since(start).Seconds() * 1000)
	}
}
