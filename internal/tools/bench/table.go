package main

import (
	"fmt"
	"log"
	"maps"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// tolerance is the relative gap that every result of ours must meet.
const tolerance = 1e-6

// A row is what the tables say of some work. Whatever is zero is left blank.
type row struct {
	work  string
	ours  measure
	peers standings
	note  string
}

// A table is a view of the rows: cells returns its lines for one, if any.
type table struct {
	title, heading, rule string
	cells                func(row) [][]string
}

var tables = []table{
	{
		"Against in-memory solvers",
		"| Work | dass | Peak MiB | Our gap | Named peer | Its gap | Ratio | Fastest peer | Its gap | Ratio | Notes |",
		"|---|--:|--:|--:|---|--:|--:|---|--:|--:|---|",
		row.raceCells,
	},
	{"Every peer", "| Work | Peer | Time | Gap | Settings |", "|---|---|--:|--:|---|", row.peerCells},
	{"dass alone", "| Work | Time | Peak / budget, MiB | Gap | Notes |", "|---|--:|--:|--:|---|", row.aloneCells},
	{
		"Against another build",
		"| Work | This build | Peak MiB | The other | Peak MiB | Ratio |",
		"|---|--:|--:|--:|--:|--:|",
		row.againstCells,
	},
}

func (r row) raceCells() [][]string {
	if r.peers.all == nil {
		return nil
	}
	cells := []string{r.work, figure(r.ours.seconds, " s"), r.ours.peakText(), r.ours.gapText()}
	for _, f := range []finish{r.peers.all[0], r.peers.fastest} {
		cells = append(cells, strings.TrimSpace(f.peer+" "+figure(f.seconds, " s")), f.gapText(), ratio(f.measure, r.ours))
	}
	return [][]string{append(cells, r.note)}
}

func (r row) peerCells() (lines [][]string) {
	work := r.work
	for _, f := range r.peers.all {
		lines = append(lines, []string{work, f.peer, f.dropout + figure(f.seconds, " s"), f.gapText(), f.settings})
		work = ""
	}
	return lines
}

func (r row) aloneCells() [][]string {
	if r.peers.all != nil {
		return nil
	}
	var memory string
	if r.ours.budget > 0 {
		memory = fmt.Sprintf("%s / %d", r.ours.peakText(), r.ours.budget/mib)
	}
	return [][]string{{r.work, figure(r.ours.seconds, " s"), memory, r.ours.gapText(), r.note}}
}

func (r row) againstCells() [][]string {
	other := r.ours.against
	if other == nil {
		return nil
	}
	cells := []string{r.work, figure(r.ours.seconds, " s"), r.ours.peakText()}
	if other.failed {
		return [][]string{append(cells, "failed", "", "")}
	}
	return [][]string{append(cells, figure(other.seconds, " s"), other.peakText(), ratio(*other, r.ours))}
}

// lines returns the table's Markdown for some rows, without its heading.
func (t table) lines(rows ...row) (lines []string) {
	for _, r := range rows {
		for _, cells := range t.cells(r) {
			lines = append(lines, "| "+strings.Join(cells, " | ")+" |")
		}
	}
	return lines
}

func (b *bench) printTables() {
	for _, t := range tables {
		lines := t.lines(b.rows...)
		if lines != nil {
			fmt.Printf("## %s\n\n%s\n%s\n%s\n\n", t.title, t.heading, t.rule, strings.Join(lines, "\n"))
		}
	}
}

func (b *bench) printHeading() {
	fmt.Printf("Hardware: %s, %s of memory.\n\n", processor(), procField("meminfo", "MemTotal"))
	software := []string{fmt.Sprintf("%s on %s/%s", runtime.Version(), runtime.GOOS, runtime.GOARCH)}
	for _, name := range slices.Sorted(maps.Keys(b.versions)) {
		software = append(software, name+" "+b.versions[name])
	}
	fmt.Printf("Software: %s.\n\n", strings.Join(software, ", "))
	if !b.noPeers {
		fmt.Printf("BLAS of Debian's peers: %s. Of those from PyPI: %s.\n\n", b.blas[0], b.blas[1])
	}
	if b.scale < 1 {
		fmt.Printf("This is a trial, with the big cases at %g of their size.\n\n", b.scale)
	}
}

func processor() string {
	return fmt.Sprintf("%s, %d cores", procField("cpuinfo", "model name"), runtime.NumCPU())
}

func procField(file, name string) string {
	text, err := os.ReadFile("/proc/" + file)
	found := regexp.MustCompile(`(?m)^` + name + `\s*:\s*(.*)$`).FindSubmatch(text)
	if err != nil || found == nil {
		return "unknown " + name
	}
	return string(found[1])
}

// report keeps a row for the tables, shows it as progress, and records the promises that it breaks.
func (b *bench) report(r row) {
	if r.ours.stride > 1 {
		r.note = notes(r.note, fmt.Sprintf("gaps of one result in %d", r.ours.stride))
	}
	r.ours.output = nil // no table needs it, and it can be large
	b.rows = append(b.rows, r)
	for _, t := range tables {
		for _, line := range t.lines(r) {
			log.Print(line)
		}
	}
	b.faults = append(b.faults, r.ours.faults(r.work)...)
}

func (m measure) faults(work string) (faults []error) {
	if m.checked && !(m.gap <= tolerance) {
		faults = append(faults, fmt.Errorf("%s: the relative gap is %.3g, which is over %g", work, m.gap, tolerance))
	}
	if m.peak > m.budget {
		faults = append(faults, fmt.Errorf("%s: the peak resident size is %d bytes, and the budget %d", work, m.peak, m.budget))
	}
	return faults
}

// ratio gives their time over ours, in bold where we are slower.
func ratio(theirs, ours measure) string {
	if ours.seconds == 0 || theirs.seconds == 0 {
		return ""
	}
	text := figure(theirs.seconds/ours.seconds, "×")
	if theirs.seconds < ours.seconds {
		return "**" + text + "**"
	}
	return text
}

func (m measure) peakText() string {
	if m.peak == 0 {
		return ""
	}
	return fmt.Sprintf("%.0f", float64(m.peak)/mib)
}

func (m measure) gapText() string {
	if !m.checked {
		return ""
	}
	return strings.Replace(fmt.Sprintf("%.0e", m.gap), "e-0", "e-", 1)
}

// figure gives three digits and a unit, or nothing for 0.
func figure(v float64, unit string) string {
	switch {
	case v == 0:
		return ""
	case v >= 100:
		return fmt.Sprintf("%.0f%s", v, unit)
	}
	return fmt.Sprintf("%.3g%s", v, unit)
}

func megabytes(bytes int64) string { return figure(float64(bytes)/1e6, " MB") }

func commas(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", commas(n/1000), n%1000)
}

// notes joins those that are not empty.
func notes(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "; ")
}
