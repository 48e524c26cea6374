"use strict";

// The count and totals of what a click will approve: the rows in which every box is ticked.
{
  // Amounts are added in minor units, and written back with the decimals that they came with.
  function spell(units, decimals) {
    const digits = units.toString().padStart(decimals + 1, "0");
    const whole = BigInt(digits.slice(0, digits.length - decimals)).toLocaleString("en");
    return decimals ? `${whole}.${digits.slice(-decimals)}` : whole;
  }

  function isTicked(row) {
    const attached = row.nextElementSibling?.matches(".attached") ? [row.nextElementSibling] : [];
    return [row, ...attached].every((each) => !each.querySelector("[type=checkbox]:not(:checked)"));
  }

  function tally() {
    const rows = [...document.querySelectorAll("tr[data-amount]")].filter(isTicked);
    for (const count of document.querySelectorAll("[data-tally]")) count.textContent = rows.length;
    for (const total of document.querySelectorAll("[data-total]")) {
      const units = rows
        .filter(({ dataset }) => dataset.currency === total.dataset.total)
        .reduce((sum, { dataset }) => sum + BigInt(dataset.amount.replace(/\D/g, "")), 0n);
      total.textContent = spell(units, total.textContent.split(".")[1]?.length ?? 0);
    }
  }

  // On the window, so that it runs after "select all" has ticked its boxes.
  window.addEventListener("change", tally);
  window.addEventListener("pageshow", tally);
  tally();
}
