import type { ContractAbi } from './entries.ts';
import { IPC_SIGNATURES } from './ipc-signatures.ts';
import { parseSignatures } from './parse.ts';

const SIGNATURES: Readonly<Record<string, string>> = {
  Solidity: `
    error Error(string reason)
    error Panic(uint256 code)`,
  IPC: IPC_SIGNATURES,
  // IPC's diamonds index neither owner, unlike ERC-173.
  'IPC diamond': `
    struct FacetCut { address facetAddress; uint8 action; bytes4[] functionSelectors; }
    function diamondCut(FacetCut[] cuts, address init, bytes data)
    event DiamondCut(FacetCut[] cuts, address init, bytes data)
    event OwnershipTransferred(address oldOwner, address newOwner)`,
  'ERC-20': `
    function totalSupply() view returns (uint256)
    function balanceOf(address owner) view returns (uint256)
    function allowance(address owner, address spender) view returns (uint256)
    function transfer(address to, uint256 value) returns (bool)
    function transferFrom(address from, address to, uint256 value) returns (bool)
    function approve(address spender, uint256 value) returns (bool)
    event Transfer(address indexed from, address indexed to, uint256 value)
    event Approval(address indexed owner, address indexed spender, uint256 value)
    error ERC20InsufficientBalance(address sender, uint256 balance, uint256 needed)
    error ERC20InsufficientAllowance(address spender, uint256 allowance, uint256 needed)
    error ERC20InvalidSender(address sender)
    error ERC20InvalidReceiver(address receiver)
    error ERC20InvalidApprover(address approver)
    error ERC20InvalidSpender(address spender)`,
  'ERC-20 metadata': `
    function name() view returns (string)
    function symbol() view returns (string)
    function decimals() view returns (uint8)`,
  'ERC-2612': `
    function permit(address owner, address spender, uint256 value, uint256 deadline, uint8 v, bytes32 r, bytes32 s)
    function nonces(address owner) view returns (uint256)
    function DOMAIN_SEPARATOR() view returns (bytes32)`,
  'ERC-721': `
    function balanceOf(address owner) view returns (uint256)
    function ownerOf(uint256 tokenId) view returns (address)
    function getApproved(uint256 tokenId) view returns (address)
    function isApprovedForAll(address owner, address operator) view returns (bool)
    function transferFrom(address from, address to, uint256 tokenId)
    function safeTransferFrom(address from, address to, uint256 tokenId)
    function safeTransferFrom(address from, address to, uint256 tokenId, bytes data)
    function approve(address approved, uint256 tokenId)
    function setApprovalForAll(address operator, bool approved)
    event Transfer(address indexed from, address indexed to, uint256 indexed tokenId)
    event Approval(address indexed owner, address indexed approved, uint256 indexed tokenId)
    event ApprovalForAll(address indexed owner, address indexed operator, bool approved)
    error ERC721NonexistentToken(uint256 tokenId)
    error ERC721IncorrectOwner(address sender, uint256 tokenId, address owner)
    error ERC721InsufficientApproval(address operator, uint256 tokenId)
    error ERC721InvalidReceiver(address receiver)`,
  'ERC-721 metadata': `
    function tokenURI(uint256 tokenId) view returns (string)`,
  'ERC-1155': `
    function balanceOf(address owner, uint256 id) view returns (uint256)
    function balanceOfBatch(address[] owners, uint256[] ids) view returns (uint256[])
    function isApprovedForAll(address owner, address operator) view returns (bool)
    function setApprovalForAll(address operator, bool approved)
    function safeTransferFrom(address from, address to, uint256 id, uint256 value, bytes data)
    function safeBatchTransferFrom(address from, address to, uint256[] ids, uint256[] values, bytes data)
    event TransferSingle(address indexed operator, address indexed from, address indexed to, uint256 id, uint256 value)
    event TransferBatch(address indexed operator, address indexed from, address indexed to, uint256[] ids, uint256[] values)
    event URI(string value, uint256 indexed id)
    error ERC1155InsufficientBalance(address sender, uint256 balance, uint256 needed, uint256 tokenId)
    error ERC1155MissingApprovalForAll(address operator, address owner)`,
  'ERC-4626': `
    function asset() view returns (address)
    function totalAssets() view returns (uint256)
    function convertToShares(uint256 assets) view returns (uint256)
    function convertToAssets(uint256 shares) view returns (uint256)
    function deposit(uint256 assets, address receiver) returns (uint256 shares)
    function mint(uint256 shares, address receiver) returns (uint256 assets)
    function withdraw(uint256 assets, address receiver, address owner) returns (uint256 shares)
    function redeem(uint256 shares, address receiver, address owner) returns (uint256 assets)
    event Deposit(address indexed sender, address indexed owner, uint256 assets, uint256 shares)
    event Withdraw(address indexed sender, address indexed receiver, address indexed owner, uint256 assets, uint256 shares)`,
  'Wrapped token': `
    function deposit() payable
    function withdraw(uint256 value)
    event Deposit(address indexed owner, uint256 value)
    event Withdrawal(address indexed owner, uint256 value)`,
  'ERC-165': `
    function supportsInterface(bytes4 interfaceId) view returns (bool)`,
  'ERC-173': `
    function owner() view returns (address)
    function transferOwnership(address newOwner)
    event OwnershipTransferred(address indexed previousOwner, address indexed newOwner)
    error OwnableUnauthorizedAccount(address account)`,
  'ERC-1967': `
    event Upgraded(address indexed implementation)
    event AdminChanged(address previousAdmin, address newAdmin)
    event BeaconUpgraded(address indexed beacon)`,
};

export const BUILT_IN_ABIS: readonly ContractAbi[] = Object.entries(SIGNATURES).map(([name, text]) => ({
  name,
  entries: parseSignatures(text.split('\n'), name),
}));
