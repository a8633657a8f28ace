for ((i = 0; i < 20; i++)); do { echo "job $i" >/dev/null; } & done
wait
echo "$i"
