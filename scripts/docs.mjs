// Writes the generated pages of the docs, or with --check fails if one is out of date.
import './auditing.mjs';
import './conformance.mjs';
import './reasons.ts';
