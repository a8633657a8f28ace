table=$(mktemp)
seq -f '%.0f,widget,3,in stock' 50000 >"$table"
while IFS= read -r line; do
  IFS=, read -r id name count _ <<<"$line"
  ((totals[$id % 10] += count + ${#name}))
done <"$table"
echo "${totals[@]}"
rm "$table"
