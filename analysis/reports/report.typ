// The layout of every PDF report. pdf.py passes the content as JSON; its strings are placed, never evaluated.

#let report = json(bytes(sys.inputs.report))
#let cjk = sys.inputs.cjk

#let (ink, muted, hairline, wash) = (rgb("#1c2733"), rgb("#5b6876"), rgb("#d5dce3"), rgb("#f3f6f8"))
#let blue = rgb("#1f5f99")
#let tones = (pass: rgb("#1d7a4a"), fail: rgb("#b3261e"), warning: rgb("#935200"), unknown: rgb("#935200"), info: blue)
#let signs = (pass: "✔", fail: "✘", warning: "▲", unknown: "?", info: "●")
#let rule = 0.4pt + hairline

// Noto's signs and quotation marks are as wide as an ideograph, so it sets only letters, digits and CJK.
#set text(
  font: ((name: cjk, covers: regex("[ -~\u{a0}²³µ°À-ÖØ-öø-ÿΑ-Ωα-ω–]")), "DejaVu Sans", cjk),
  size: 9pt, fill: ink, ligatures: false, top-edge: 0.75em, bottom-edge: -0.05em,
)
#set par(leading: 0.55em, spacing: 0.9em)
// A very long word, such as an address, may break anywhere rather than leave the page.
#show regex("[!-~]{36,}"): word => word.text.clusters().map(box).join()

#let shorten(line, most) = {
  let letters = line.replace("\n", " ").clusters()
  if letters.len() > most { letters.slice(0, most).join() + "…" } else { letters.join() }
}

#set document(title: report.title, author: report.author, description: report.subject)
#set page(
  paper: "a4",
  margin: (x: 18mm, top: 22mm, bottom: 22mm),
  header: context if here().page() > 1 {
    set text(7.5pt, fill: muted)
    grid(columns: (1fr, 1fr), align: (left, right), shorten(report.title, 60), shorten(report.subject, 60))
  },
  footer: context {
    set text(7.5pt, fill: muted)
    line(length: 100%, stroke: rule)
    if report.reference != "" [#shorten(report.reference, 60) · ]
    [#report.imprint.Software · #report.imprint.Date #h(1fr) Page #here().page() of #counter(page).final().first()]
  },
)
#set heading(numbering: "1")
#show heading: title => block(above: 2em, below: 0.9em, sticky: true, text(12pt, weight: 600, {
  if title.numbering != none { box(width: 1.5em, text(fill: blue, counter(heading).display())) }
  title.body
}))
#set table(stroke: (x, y) => (bottom: rule), inset: (x: 4pt, y: 3.6pt))

#let caption(words) = if words != "" { block(above: 1.5em, below: 0.7em, sticky: true, text(weight: 600, words)) }
#let aside(words) = text(7.5pt, fill: muted, words)
#let sign(tone) = text(fill: tones.at(tone, default: blue), weight: 700, signs.at(tone, default: "●"))
#let mark(status) = box(text(fill: tones.at(status.tone, default: blue), weight: 600)[#sign(status.tone)~#status.word])
#let head(body, ..options) = table.cell(fill: wash, text(weight: 600, body), ..options)

// Only what is sure to fit on a page is kept in one piece: the rest of a taller block would be lost off its foot.
#let is-brief(texts) = texts.flatten().all(words => type(words) != str or words.len() + 60 * words.matches("\n").len() < 400)

#let note(part, size: 9pt, weight: 400) = if part.tone == none { par(part.text) } else {
  let colour = tones.at(part.tone)
  set text(size, weight: weight)
  block(
    width: 100%, inset: 0.85em, fill: colour.lighten(93%), stroke: (left: 2pt + colour), breakable: not is-brief((part.text,)),
    grid(columns: (1.5em, 1fr), sign(part.tone), part.text),
  )
}

#let findings(part) = {
  for words in part.levels.at("danger", default: ()) { note((text: "Danger. " + words, tone: "fail"), weight: 500) }
  for (level, tone, size) in (("caution", "warning", 9pt), ("note", "info", 8pt)) {
    for words in part.levels.at(level, default: ()) {
      block(spacing: 0.8em, text(size, grid(columns: (14pt, 1fr), sign(tone), words)))
    }
  }
}

// Short facts go in two columns, reading down; those with notes or long text get the whole width.
#let facts(part) = {
  caption(part.caption)
  set text(8.5pt)
  let cells((label, value, unit, _)) = (text(fill: muted, label), [#text(weight: 500, value)~#text(fill: muted, unit)])
  let is-long((_, value, unit, remark)) = remark != "" or (value + unit).clusters().len() > 24
  let split = part.items.position(is-long)
  let split = if split == none { part.items.len() } else if split < 6 { 0 } else { split }
  let (short, long) = (part.items.slice(0, split), part.items.slice(split))
  if short.len() > 0 {
    let half = calc.ceil(short.len() / 2)
    let side(items) = table(columns: (1fr, auto), align: (left, right), ..items.map(cells).flatten())
    block(breakable: half > 10 or not is-brief(short), grid(
      columns: (1fr, 1fr), gutter: 7mm, side(short.slice(0, half)), side(short.slice(half)),
    ))
  }
  if long.len() > 0 {
    block(breakable: long.len() > 7 or not is-brief(long), table(columns: (30%, 18%, 52%), ..long.map(item => {
      let (label, value) = cells(item)
      if item.last() == "" { (label, table.cell(colspan: 2, value)) } else { (label, value, aside(item.last())) }
    }).flatten()))
  }
}

#let bar(check) = box(width: 20mm, height: 5pt, fill: hairline.lighten(30%), {
  let used = if check.utilisation == none { 0 } else { calc.clamp(check.utilisation / 1.25, 0, 1) }
  place(rect(width: used * 100%, height: 100%, fill: if check.status.tone == "fail" { tones.fail } else { rgb("#4d87b9") }))
  place(dx: 80%, dy: -1.5pt, line(angle: 90deg, length: 8pt, stroke: 0.7pt + ink))
})

#let checks(part) = {
  caption(part.caption)
  set text(8.5pt)
  let row(..cells) = grid(
    columns: (1fr, 16mm, 16mm, 14mm, 20mm, 13mm, 21mm), column-gutter: 2mm,
    align: (left, right, right, left, left, right, left), inset: (x, y) => (left: if x == 6 { 2mm } else { 0mm }), ..cells,
  )
  let titles = ("Check", "Value", "Limit", "Unit", "Utilisation", "", "Status")
  table(
    columns: 1fr,
    inset: (x: 4pt, y: 4.5pt),
    table.header(head(row(..titles))),
    ..part.checks.map(check => table.cell(breakable: not is-brief((check.title, check.note)), {
      set block(spacing: 0.65em)
      row(text(weight: 500, check.title), ..check.figures, text(fill: muted, check.unit), bar(check), check.percent, mark(check.status))
      if check.formula != "" { block(inset: (left: 3mm), text(7.8pt, check.formula)) }
      if check.note != "" { block(inset: (left: 3mm), aside(check.note)) }
    })),
  )
}

#let cell(value) = if type(value) == dictionary { mark(value) } else { value }

// The width that a column needs at 8 pt, and the width that it would like. Headings and long text can wrap.
#let widths(column) = {
  let width(body, weight) = measure(text(8pt, weight: weight, body)).width + 8.5pt
  let body = calc.max(..column.cells.dedup().map(value => width(cell(value), 400)), width(column.unit, 400))
  let words = calc.max(..column.label.split(" ").map(word => width(word, 600)))
  (least: calc.min(calc.max(words, body), 38mm), liked: calc.max(width(column.label, 600), body))
}

// A table that is too wide gets smaller type, and then continues in a second table with numbered rows.
#let sheet(part) = {
  caption(part.caption)
  if part.rows > 0 {
    context {
      let room = page.width - 36mm
      let columns = part.columns.map(column => column + widths(column))
      let need(columns) = columns.map(column => column.least).sum()
      let groups = (columns,)
      if need(columns) * 0.8 > room {
        let numbers = (label: "Row", unit: "", numeric: true, cells: range(1, part.rows + 1).map(str))
        let first = numbers + widths(numbers)
        let share = need(columns) / calc.ceil(need(columns) * 0.9 / (room - first.least))
        groups = ((first,),)
        for column in columns {
          let full = need(groups.last().slice(1) + ((least: 0pt),)) >= share or need(groups.last() + (column,)) * 0.8 > room
          if full { groups.push((first,)) }
          groups.last().push(column)
        }
      }
      for group in groups {
        let scale = calc.min(1, room / need(group))
        let spare = room - scale * need(group)
        let wish = group.map(column => column.liked - column.least).sum() + 0.01pt
        let granted = calc.min(1, spare / wish)
        let rest = (spare - granted * wish) / group.len()
        set text(8pt * scale)
        let rows = range(part.rows).map(y => group.map(column => column.cells.at(y)))
        block(breakable: part.rows > 12 or not is-brief(rows), below: 1.2em, table(
          columns: group.map(column => scale * column.least + granted * (column.liked - column.least) + rest),
          // Words that follow a column of figures stand off from it, where there is room.
          inset: (x, y) => (right: 4pt * scale, y: 3.2pt, left: 4pt * scale + {
            if x > 0 and group.at(x - 1).numeric and not group.at(x).numeric { calc.min(rest, 12pt) } else { 0pt }
          }),
          align: (x, y) => (if group.at(x).numeric { right } else { left }) + (if y == 0 { bottom } else { top }),
          table.header(..group.map(column => head({
            column.label
            if column.unit != "" { linebreak() + text(weight: 400, fill: muted, column.unit) }
          }))),
          ..rows.map(row => row.map(cell).map(table.cell.with(breakable: not is-brief(row)))).flatten(),
        ))
      }
    }
  }
  if part.note != "" { block(above: 0.7em, aside(part.note)) }
}

#let plot(part) = block(breakable: false, width: 100%, above: 1.4em, below: 1.4em, align(center, {
  image(bytes(part.svg), format: "svg", width: calc.min(part.width, 6.85) * 1in, alt: part.caption)
  block(above: 0.5em, width: 90%, text(8pt, fill: muted, part.caption))
}))

#grid(
  columns: (auto, 1fr, auto), align: (horizon, horizon, bottom),
  if report.logo != none { pad(right: 4mm, image(bytes(report.logo), format: "svg", height: 10mm, alt: "Logo")) },
  text(10pt, weight: 700, fill: blue, if report.company == "" { "rvselect" } else { shorten(report.company, 80) }),
  text(8pt, fill: muted)[Calculation report],
)
#block(above: 0.7em, line(length: 100%, stroke: 1pt + blue))
#block(above: 1.3em, below: 1.1em, text(16pt, weight: 600, report.title))
#grid(
  columns: (1fr,) * (if report.imprint.len() in (4, 7, 8) { 4 } else { 3 }), column-gutter: 5mm, row-gutter: 0.9em,
  ..report.imprint.pairs().map(((label, words)) => [#aside(label) \ #words]),
)
#v(0.4em)
#note(report.headline, size: 10pt, weight: 500)

#let layouts = (note: note, findings: findings, facts: facts, table: sheet, checks: checks, plot: plot)
#let lay-out(part) = if part.type == "beside" {
  grid(
    columns: (1fr, part.right.width * 1in), gutter: 6mm, align: (horizon, top),
    lay-out(part.left), plot(part.right),
  )
} else { layouts.at(part.type)(part) }
#let signatures = block(breakable: false, width: 100%, table(
  columns: (26mm, 1fr, 32mm, 1fr), rows: (auto, 9mm, 9mm), stroke: 0.5pt + muted.lighten(40%), align: horizon, inset: 5pt,
  ..("", "Name", "Date", "Signature").map(head),
  [Prepared by], [], [], [],
  [Checked by], [], [], [],
))

// A float, so that the signatures stand at the foot of page one however long the cover is.
#place(bottom, float: true, signatures)
#for part in report.cover { lay-out(part) }
// A cover that has run over to the second page is followed at once, so that no page is nearly empty.
#if report.cover.len() > 0 { context if here().page() == 1 { pagebreak(weak: true) } }

#for section in report.sections {
  heading(section.title)
  for part in section.blocks { lay-out(part) }
}

#if report.sources.len() > 0 {
  heading(numbering: none)[Sources]
  text(8pt, list(..report.sources))
}
