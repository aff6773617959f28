#include "textflag.h"

// AX = the word at bit R8 of SI; DX += its low BX bits; leave if DX ≥ R9.
#define NEXT(WIDTH) \
	MOVQ R8, AX; \
	SHRQ $3, AX; \
	MOVQ R8, R10; \
	ANDQ $7, R10; \
	SHRXQ R10, (SI)(AX*1), AX; \
	ADDQ WIDTH, R8; \
	BZHIQ BX, AX, R10; \
	ADDQ R10, DX; \
	CMPQ DX, R9; \
	JAE done

// Four entries of up to 15 bits lie in one word, since they start at a multiple of 4 bits.
// AX = that word, or go on one by one if there are no four such entries.
#define FOUR \
	CMPQ CX, $4; \
	JB rest; \
	MOVQ R8, AX; \
	SHRQ $3, AX; \
	MOVL R8, R10; \
	ANDL $4, R10; \
	SHRXQ R10, (SI)(AX*1), AX

// TO = FROM + the low BX bits of WORD.
#define STEP(WORD, FROM, TO) \
	BZHIQ BX, WORD, TO; \
	ADDQ FROM, TO

#define ADD(AT) \
	VADDSS (DI)(AT*4), X0, X1; \
	VMOVSS X1, (DI)(AT*4)

// Adds X0 times the value of the entry at the bottom of AX, and shifts that out. Uses DX.
#define ADDCOUNT(AT) \
	BZHIQ R11, AX, DX; \
	SHRXQ BX, DX, DX; \
	SHRXQ R11, AX, AX; \
	VCVTSI2SSQ DX, X0, X1; \
	VFMADD213SS (DI)(AT*4), X0, X1; \
	VMOVSS X1, (DI)(AT*4)

// func addConstant(data *byte, count int, gapBits uint, sums *float32, n, at int, a float32) int
TEXT ·addConstant(SB), NOSPLIT, $0-64
	MOVQ data+0(FP), SI
	MOVQ count+8(FP), CX
	MOVQ gapBits+16(FP), BX
	MOVQ sums+24(FP), DI
	MOVQ n+32(FP), R9
	MOVQ at+40(FP), DX
	VMOVSS a+48(FP), X0
	XORQ R8, R8
	CMPQ BX, $15
	JA loop
four:
	FOUR
	STEP(AX, DX, R10)
	SHRXQ BX, AX, AX
	STEP(AX, R10, R12)
	SHRXQ BX, AX, AX
	STEP(AX, R12, R13)
	SHRXQ BX, AX, AX
	STEP(AX, R13, AX)
	CMPQ AX, R9
	JAE loop
	MOVQ AX, DX
	ADD(R10)
	ADD(R12)
	ADD(R13)
	ADD(DX)
	LEAQ (R8)(BX*4), R8
	SUBQ $4, CX
	JMP four
rest:
	TESTQ CX, CX
	JEQ done
loop:
	NEXT(BX)
	ADD(DX)
	DECQ CX
	JNE loop
done:
	MOVQ DX, ret+56(FP)
	RET

// func addCounts(data *byte, count int, gapBits, valueBits uint, sums *float32, n, at int, a float32) int
TEXT ·addCounts(SB), NOSPLIT, $0-72
	MOVQ data+0(FP), SI
	MOVQ count+8(FP), CX
	MOVQ gapBits+16(FP), BX
	MOVQ valueBits+24(FP), R11
	MOVQ sums+32(FP), DI
	MOVQ n+40(FP), R9
	MOVQ at+48(FP), DX
	VMOVSS a+56(FP), X0
	ADDQ BX, R11
	XORQ R8, R8
	CMPQ R11, $15
	JA loop
four:
	FOUR
	STEP(AX, DX, R10)
	SHRXQ R11, AX, R14
	STEP(R14, R10, R12)
	SHRXQ R11, R14, R14
	STEP(R14, R12, R13)
	SHRXQ R11, R14, R14
	STEP(R14, R13, R14)
	CMPQ R14, R9
	JAE loop
	ADDCOUNT(R10)
	ADDCOUNT(R12)
	ADDCOUNT(R13)
	ADDCOUNT(R14)
	MOVQ R14, DX
	LEAQ (R8)(R11*4), R8
	SUBQ $4, CX
	JMP four
rest:
	TESTQ CX, CX
	JEQ done
loop:
	NEXT(R11)
	BZHIQ R11, AX, AX
	SHRXQ BX, AX, AX
	VCVTSI2SSQ AX, X0, X1
	VFMADD213SS (DI)(DX*4), X0, X1
	VMOVSS X1, (DI)(DX*4)
	DECQ CX
	JNE loop
done:
	MOVQ DX, ret+64(FP)
	RET
