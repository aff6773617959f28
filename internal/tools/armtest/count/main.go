// Command count prints how many arm64 instructions each inner loop executes for an
// element, with the vector kernels and without. It needs Linux and qemu-user:
//
//	GOARCH=arm64 go build -o build/count ./internal/tools/armtest/count
//	qemu-aarch64 build/count
//
// It runs itself again under qemu's trace, which has a line for each instruction. Each loop
// runs at two lengths, and their difference leaves out what a call costs.
package main

import (
	"bufio"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"runtime"
	"strings"

	"github.com/dass-lasso/dass/internal/kernel"
)

// The lengths are multiples of every step, and within one piece of every sum.
const short, long = 256, 512

// tracedFlag is the argument of the run that is traced.
const tracedFlag = "traced"

func main() {
	if runtime.GOARCH != "arm64" {
		log.Fatal("build this with GOARCH=arm64, and run it with qemu-aarch64")
	}
	if len(os.Args) > 1 && os.Args[1] == tracedFlag {
		runLoops()
		return
	}
	counts, err := trace()
	if err != nil {
		log.Fatal(err)
	}
	const runs = 4 // of each loop, in the order of runLoops
	if len(counts) != runs*len(loops) {
		log.Fatalf("the trace has %d runs, and not %d; it needs the symbols, which go run leaves out", len(counts), runs*len(loops))
	}
	fmt.Println("| Loop | Plain Go | NEON | Ratio |\n|---|--:|--:|--:|")
	for i, l := range loops {
		own, elements := counts[runs*i:], float64((long-short)*l.perRow)
		plain, vector := float64(own[1]-own[0])/elements, float64(own[3]-own[2])/elements
		fmt.Printf("| %s | %.1f | %.2f | %.1f |\n", l.name, plain, vector, plain/vector)
	}
}

func runLoops() {
	runtime.LockOSThread()
	for _, l := range loops {
		for _, simd := range []bool{false, true} {
			kernel.SetSIMD(simd)
			for _, rows := range []int{short, long} {
				d := newData(rows)
				l.run(d) // grows the stack and the buffers
				begin()
				l.run(d)
				end()
			}
		}
	}
}

// begin and end show in the trace by their names.
//
//go:noinline
func begin() {}

//go:noinline
func end() {}

// trace returns the instructions between each begin and its end.
func trace() ([]int, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	traced := exec.Command("qemu-aarch64", "-d", "exec,nochain", self, tracedFlag)
	// The first two are one setting, under its names before and since qemu 8.1.
	traced.Env = append(os.Environ(), "QEMU_SINGLESTEP=1", "QEMU_ONE_INSN_PER_TB=1", "GOGC=off")
	lines, err := traced.StderrPipe()
	if err != nil {
		return nil, err
	}
	if err := traced.Start(); err != nil {
		return nil, err
	}
	counts, err := countRuns(lines)
	if err != nil {
		return nil, err
	}
	return counts, traced.Wait()
}

// countRuns reads lines that end in the function's name. It leaves out the scheduler and
// the other threads, which are all in package runtime.
func countRuns(trace io.Reader) (counts []int, err error) {
	count := 0
	lines := bufio.NewScanner(trace)
	for lines.Scan() {
		_, function, _ := strings.Cut(lines.Text(), "] ")
		switch {
		case function == "main.begin":
			count = 0
		case function == "main.end":
			counts = append(counts, count)
		case strings.Contains(function, "/kernel.") || strings.HasPrefix(function, "math."):
			count++
		}
	}
	return counts, lines.Err()
}
