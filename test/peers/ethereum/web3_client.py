"""Reads, calls and sends with web3.py. Its arguments are a URL, a private key, and a bell's address."""

import json
import sys

from web3 import Web3
from web3.middleware import SignAndSendRawMiddlewareBuilder

url, key, address = sys.argv[1:]
number = {"name": "n", "type": "uint256"}
abi = [{"type": "function", "name": "ring", "inputs": [number], "outputs": [number], "stateMutability": "nonpayable"}]

w3 = Web3(Web3.HTTPProvider(url))
assert w3.is_connected() and not w3.eth.syncing
account = w3.eth.account.from_key(key)
w3.middleware_onion.inject(SignAndSendRawMiddlewareBuilder.build(account), layer=0)
bell = w3.eth.contract(Web3.to_checksum_address(address), abi=abi)

w3.eth.get_block(0)
sent = bell.functions.ring(7).transact({"from": account.address})
receipt = w3.eth.wait_for_transaction_receipt(sent)
block = w3.eth.get_block(receipt.blockHash, full_transactions=True)
report = {
    "called": bell.functions.ring(7).call(),
    "status": receipt.status,
    "emitter": receipt.logs[0].address.lower(),
    "inBlock": sent in [transaction.hash for transaction in block.transactions],
}
print(json.dumps(report))
