// Reads, calls and sends with go-ethereum's client. Its arguments are a URL, a private key, and a bell's address.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"math/big"
	"os"
	"strings"
	"time"

	"github.com/ethereum/go-ethereum"
	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/ethclient"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func main() {
	ctx := context.Background()
	client := must(ethclient.Dial(os.Args[1]))
	key := must(crypto.HexToECDSA(strings.TrimPrefix(os.Args[2], "0x")))
	sender, bell := crypto.PubkeyToAddress(key.PublicKey), common.HexToAddress(os.Args[3])
	data := append(crypto.Keccak256([]byte("ring(uint256)"))[:4], common.LeftPadBytes([]byte{7}, 32)...)
	call := ethereum.CallMsg{From: sender, To: &bell, Data: data}

	must(client.SyncProgress(ctx))
	must(client.BlockByNumber(ctx, big.NewInt(0)))
	head := must(client.HeaderByNumber(ctx, nil))
	tip := must(client.SuggestGasTipCap(ctx))
	signer := types.LatestSignerForChainID(must(client.ChainID(ctx)))
	sent := must(types.SignNewTx(key, signer, &types.DynamicFeeTx{
		Nonce:     must(client.PendingNonceAt(ctx, sender)),
		GasTipCap: tip,
		GasFeeCap: new(big.Int).Add(tip, new(big.Int).Lsh(head.BaseFee, 1)),
		Gas:       must(client.EstimateGas(ctx, call)),
		To:        &bell,
		Data:      data,
	}))
	must(0, client.SendTransaction(ctx, sent))

	receipt, err := client.TransactionReceipt(ctx, sent.Hash())
	for errors.Is(err, ethereum.NotFound) {
		time.Sleep(200 * time.Millisecond)
		receipt, err = client.TransactionReceipt(ctx, sent.Hash())
	}
	block := must(client.BlockByHash(ctx, must(receipt, err).BlockHash))
	must(0, json.NewEncoder(os.Stdout).Encode(map[string]any{
		"called":  new(big.Int).SetBytes(must(client.CallContract(ctx, call, nil))),
		"status":  receipt.Status,
		"emitter": receipt.Logs[0].Address,
		"inBlock": block.Transaction(sent.Hash()) != nil,
	}))
}
