#include "go_asm.h"
#include "textflag.h"

// SI is the data, DI the sums and R9 their number, DX the position, and X0 the factor. In a
// block, CX counts the entries that are left, BX is the width of a gap and R11 of an entry.

#define START \
	MOVQ p+0(FP), AX; \
	MOVQ Packed_data(AX), SI; \
	MOVQ Packed_at(AX), DX; \
	MOVQ sums+8(FP), DI; \
	MOVQ n+16(FP), R9; \
	VMOVSS a+32(FP), X0

// Leaves if no block is due, and otherwise counts its entries.
#define BLOCK \
	CMPQ DX, end+24(FP); \
	JAE done; \
	MOVQ p+0(FP), AX; \
	MOVQ Packed_left(AX), R8; \
	TESTQ R8, R8; \
	JEQ done; \
	MOVQ $const_BlockEntries, CX; \
	CMPQ R8, CX; \
	CMOVQLT R8, CX; \
	SUBQ CX, R8; \
	MOVQ R8, Packed_left(AX)

// Eight entries fill R11 bytes. If each has at most 15 bits, the first four lie in the word
// at SI, and the others in the one R8 bytes on, from bit R15.
#define EIGHTS \
	CMPQ R11, $15; \
	JA rest; \
	MOVQ R11, R8; \
	SHRQ $1, R8; \
	LEAQ 0(R11*4), R15; \
	ANDQ $4, R15

// TO = FROM + the low BX bits of WORD.
#define STEP(WORD, FROM, TO) \
	BZHIQ BX, WORD, TO; \
	ADDQ FROM, TO

// Sets R10, R12, R13 and DX to the positions of the four entries in AX, or leaves if the
// last is beyond the sums.
#define FOUR \
	STEP(AX, DX, R10); \
	SHRXQ R11, AX, DX; \
	STEP(DX, R10, R12); \
	SHRXQ R11, DX, DX; \
	STEP(DX, R12, R13); \
	SHRXQ R11, DX, DX; \
	STEP(DX, R13, DX); \
	CMPQ DX, R9; \
	JAE done

// Sets AX to the entry at bit R8, and moves DX to it, or leaves if that is beyond the sums.
#define ONE \
	MOVQ R8, AX; \
	SHRQ $3, AX; \
	MOVQ R8, R10; \
	ANDQ $7, R10; \
	SHRXQ R10, (SI)(AX*1), AX; \
	ADDQ R11, R8; \
	BZHIQ BX, AX, R10; \
	ADDQ R10, DX; \
	CMPQ DX, R9; \
	JAE done

#define CONSTANT(AT) \
	VADDSS (DI)(AT*4), X0, X1; \
	VMOVSS X1, (DI)(AT*4)

// Adds X0 times the value of the entry at the bottom of AX, and shifts that out.
#define COUNT(AT) \
	BZHIQ R11, AX, R14; \
	SHRXQ BX, R14, R14; \
	SHRXQ R11, AX, AX; \
	VCVTSI2SSQ R14, X0, X1; \
	VFMADD213SS (DI)(AT*4), X0, X1; \
	VMOVSS X1, (DI)(AT*4)

// Takes the entries of a block with ADD, and goes on to the next.
#define ENTRIES(ADD) \
	EIGHTS; \
	CMPQ CX, $8; \
	JB rest; \
eight: \
	MOVQ (SI), AX; \
	FOUR; \
	ADD(R10); ADD(R12); ADD(R13); ADD(DX); \
	SHRXQ R15, (SI)(R8*1), AX; \
	FOUR; \
	ADD(R10); ADD(R12); ADD(R13); ADD(DX); \
	ADDQ R11, SI; \
	SUBQ $8, CX; \
	JEQ block; \
	CMPQ CX, $8; \
	JAE eight; \
rest: \
	XORQ R8, R8; \
one: \
	ONE; \
	ADD(DX); \
	DECQ CX; \
	JNE one; \
	ADDQ $7, R8; \
	SHRQ $3, R8; \
	ADDQ R8, SI; \
	JMP block

// Leaves the bytes that were taken in SI.
#define FINISH \
	MOVQ p+0(FP), AX; \
	MOVQ DX, Packed_at(AX); \
	SUBQ Packed_data(AX), SI

// func addConstant(p *Packed, sums *float32, n, end int, a float32) (bytes int)
TEXT ·addConstant(SB), NOSPLIT, $0-48
	START
block:
	BLOCK
	MOVBQZX (SI), BX
	MOVQ BX, R11
	INCQ SI
	ENTRIES(CONSTANT)
done:
	FINISH
	MOVQ SI, bytes+40(FP)
	RET

// func addCounts(p *Packed, sums *float32, n, end int, a float32) (bytes int)
TEXT ·addCounts(SB), NOSPLIT, $0-48
	START
block:
	BLOCK
	MOVBQZX (SI), BX
	MOVBQZX 1(SI), R11
	ADDQ BX, R11
	ADDQ $2, SI
	ENTRIES(COUNT)
done:
	FINISH
	MOVQ SI, bytes+40(FP)
	RET
