package main

import (
	"fmt"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// tolerance is the relative gap that every result of ours must meet.
const tolerance = 1e-6

// A row is a line of the table. Whatever is zero is left blank.
type row struct {
	work   string
	ours   measure
	peer   string
	theirs measure
	// must and aim are for the ratio of their time to ours.
	must, aim float64
	note      string
}

func (b *bench) printHeading() error {
	r, err := b.ask("versions", request{})
	if err != nil {
		return err
	}
	fmt.Printf("Hardware: %s, %d cores, %s of memory.\n\n", procField("cpuinfo", "model name"), runtime.NumCPU(), procField("meminfo", "MemTotal"))
	fmt.Printf("Software: %s on %s/%s, %s.\n\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, r.Note)
	if b.scale < 1 {
		fmt.Printf("This is a trial, with the big cases at %g of their size.\n\n", b.scale)
	}
	fmt.Println("| Work | dass | Peak RSS / budget, MiB | Peer | Its time | Ratio | Must reach | Aim for | Our gap | Its gap | Notes |")
	fmt.Println("|---|--:|--:|---|--:|--:|--:|--:|--:|--:|---|")
	return nil
}

func procField(file, name string) string {
	text, err := os.ReadFile("/proc/" + file)
	found := regexp.MustCompile(`(?m)^` + name + `\s*:\s*(.*)$`).FindSubmatch(text)
	if err != nil || found == nil {
		return "unknown " + name
	}
	return string(found[1])
}

// report prints a row, and records the promises that it breaks.
func (b *bench) report(r row) {
	fmt.Println(r)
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

func (r row) String() string {
	var memory, ratio string
	if r.ours.budget > 0 {
		memory = fmt.Sprintf("%.0f / %d", float64(r.ours.peak)/mib, r.ours.budget/mib)
	}
	if r.ours.seconds > 0 && r.theirs.seconds > 0 {
		times := r.theirs.seconds / r.ours.seconds
		ratio = figure(times, "×") + shortIf(times < r.must)
	}
	cells := []string{
		r.work, figure(r.ours.seconds, " s"), memory, r.peer, figure(r.theirs.seconds, " s"), ratio,
		figure(r.must, "×"), figure(r.aim, "×"), r.ours.gapText(), r.theirs.gapText(), r.note,
	}
	return "| " + strings.Join(cells, " | ") + " |"
}

func (m measure) gapText() string {
	if !m.checked {
		return ""
	}
	return fmt.Sprintf("%.1e", m.gap)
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

func shortIf(short bool) string {
	if short {
		return " **(short)**"
	}
	return ""
}

// notes joins those that are not empty.
func notes(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "; ")
}
