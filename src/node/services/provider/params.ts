export { addressParam, bytesParam, isAbsent, objectParam, quantityParam } from '../../platform/params.ts';
