/** Arithmetic whose operands and subscripts come from expansions, with values at the edges of each representation. */
import fc from "fast-check";

const { constantFrom: any, oneof, tuple } = fc;

const nearPower = tuple(any(0, 10, 30, 31, 32, 52, 53, 54, 62, 63, 64), any(-1n, 0n, 1n), any(1n, -1n)).map(
  ([bits, offset, sign]) => String(sign * (2n ** BigInt(bits) + offset)),
);
const value = oneof(
  nearPower,
  fc.maxSafeInteger().map(String),
  fc.integer({ min: -3, max: 3 }).map(String),
  any("-0", "010", "-010", "1+1", "1000", "1000007", "999999999", "k", " 2"),
);
const operand = any(
  ..."x y $x $y -$x ~$y list[$i] list[i+$i] list[$((i*i))] table[$key] table[k$y] list[$i]++".split(" "),
);
const operator = any(..."+ - * / % & | ^ << >> < == **".split(" "));

export const arithmeticScript = tuple(
  value,
  value,
  any("0", "1", "-1", "2-1"),
  any("1", "k", "a]b", "@", "-1", "$x"),
  operand,
  operator,
  any("", " "),
  operand,
).map(
  ([x, y, i, key, left, middle, gap, right]) =>
    `x='${x}' y='${y}' i='${i}' key='${key}'; list=(1 -2 '${y}'); declare -A table=([1]=5 [k]=-7 [k1]=8 ['a]b']=9 [@]=4)
echo $((${left}${gap}${middle}${gap}${right})); ((list[$i] ^= ${right})); z=$((${left})); echo "$? $z \${list[*]}"`,
);
