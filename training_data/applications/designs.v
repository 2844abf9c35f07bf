// Every register starts at zero. W is the width of a word, and a memory has 2 ** A of them.

module alu #(parameter W = 8) (input [2:0] op, input [W-1:0] a, b, output reg [W-1:0] y);
  always @* case (op)
    0: y = a + b;
    1: y = a - b;
    2: y = a & b;
    3: y = a | b;
    4: y = a ^ b;
    5: y = a << b[$clog2(W)-1:0];
    6: y = a < b;
    7: y = b;
  endcase
endmodule

// Three stages with forwarding, beside a machine that runs each instruction at once.
module pipeline #(parameter W = 8, A = 2) (
  input clock, valid, immediate, input [2:0] op, input [A-1:0] ra, rb, rd, input [W-1:0] value,
  output bad
);
  reg [W-1:0] file [0:2**A-1], reference [0:2**A-1];
  reg [W-1:0] a, b, result, expected1, expected2;
  reg [A-1:0] rd1, rd2;
  reg [2:0] op1;
  reg valid1, valid2;
  wire [W-1:0] computed, expected;
  alu #(W) stage (op1, a, b, computed);
  alu #(W) whole (op, reference[ra], immediate ? value : reference[rb], expected);
  always @(posedge clock) begin
    a <= valid1 && rd1 == ra ? computed : valid2 && rd2 == ra ? result : file[ra];
    b <= immediate ? value
       : valid1 && rd1 == rb ? computed : valid2 && rd2 == rb ? result : file[rb];
    {op1, rd1, valid1, expected1} <= {op, rd, valid, expected};
    {result, rd2, valid2, expected2} <= {computed, rd1, valid1, expected1};
    if (valid2) file[rd2] <= result;
    if (valid) reference[rd] <= expected;
  end
  assign bad = valid2 && result != expected2;
endmodule

// A ring buffer, and a scoreboard that follows one word through it.
module fifo #(parameter W = 8, A = 2) (
  input clock, push, pop, watch, input [W-1:0] value, output bad
);
  reg [W-1:0] ring [0:2**A-1];
  reg [W-1:0] watched;
  reg [A:0] head, tail, ahead;
  reg watching;
  wire [A:0] count = tail - head;
  wire pushes = push && !count[A], pops = pop && count != 0;
  always @(posedge clock) begin
    if (pushes) ring[tail[A-1:0]] <= value;
    tail <= tail + pushes;
    head <= head + pops;
    if (watching) {watching, ahead} <= {!pops || ahead != 0, ahead - pops};
    else if (watch && pushes) {watching, watched, ahead} <= {1'b1, value, count - pops};
  end
  assign bad = watching && pops && ahead == 0 && ring[head[A-1:0]] != watched;
endmodule

// A processor with a data memory runs any program. It is bad if a checksum of its stores has a
// certain value, as in the search for a test that reaches a corner case.
module processor #(parameter W = 8, A = 2) (
  input clock, load, store, input [2:0] op, ra, rb, rd, input [3:0] value, output bad
);
  reg [W-1:0] file [0:7], memory [0:2**A-1];
  reg [W-1:0] checksum;
  wire [W-1:0] result, a = file[ra], b = rb == 0 ? value : file[rb];
  alu #(W) unit (op, a, b, result);
  always @(posedge clock)
    if (store) begin
      memory[b[A-1:0]] <= a;
      checksum <= {checksum[W-2:0], checksum[W-1]} ^ memory[a[A-1:0]];
    end else file[rd] <= load ? memory[result[A-1:0]] : result;
  assign bad = checksum == {(W / 16){16'hb6a7}};
endmodule

// Each of 2 ** A ports is granted in turn. It is bad if the first one waits a whole round.
module arbiter #(parameter W = 8, A = 2) (input clock, input [2**A-1:0] requests, output bad);
  reg [2**A-1:0] pending, served;
  reg [W-1:0] waited;
  wire [2**A-1:0] due = pending & ~served, eligible = due != 0 ? due : pending;
  wire [2**A-1:0] grant = eligible & -eligible;
  always @(posedge clock) begin
    pending <= (pending | requests) & ~grant;
    served <= grant | (grant - 1);
    waited <= pending[0] && !grant[0] ? waited + 1 : 0;
  end
  assign bad = waited >= 2**A;
endmodule

// A filter with 2 ** A taps, whose coefficients can be set.
module filter #(parameter W = 8, A = 2) (
  input clock, set, input [A-1:0] tap, input [W-1:0] value, output [W-1:0] out
);
  reg [W-1:0] weights [0:2**A-1], sums [0:2**A];
  integer i;
  always @(posedge clock) begin
    if (set) weights[tap] <= value;
    sums[0] <= value;
    for (i = 0; i < 2**A; i = i + 1) sums[i+1] <= sums[i] + weights[i] * value;
  end
  assign out = sums[2**A];
endmodule
