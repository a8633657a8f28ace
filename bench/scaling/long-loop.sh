# A loop that keeps nothing, so its memory should not grow at all.
# size: 10000
work() { local word=$1; echo "${word^^}"; }
for ((i = 0; i < $1; i++)); do
  result=$(work "turn $i")
  eval "last=$i" >/dev/null
  ((i % 200)) || /bin/true
done
echo "$result $last"
