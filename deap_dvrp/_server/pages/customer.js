follow(async () => {
  const day = await ask("/day");
  if (day.status === 200) {
    document.title = byId("title").textContent = `Order ${day.id}`;
    byId("expected").textContent = day.text;
  }
  return day;
}, 5, "There is no connection.");
