// SPDX-License-Identifier: MIT
pragma solidity ^0.8.23;

contract Bell {
    event Rang(uint256 n);

    function ring(uint256 n) external returns (uint256) {
        emit Rang(n);
        return n;
    }
}

interface Cheats {
    function broadcast() external;
}

/// A script, which forge first runs on a fork of the chain.
contract Ring {
    function run(Bell bell) external returns (uint256 called) {
        Cheats(address(uint160(uint256(keccak256("hevm cheat code"))))).broadcast();
        return bell.ring(7);
    }
}
