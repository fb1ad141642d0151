#-
* The one-particle irreducible diagrams of massive phi^4 theory with LOOPS loops. It needs FORM 5:
*
*     form -q -D LOOPS=4 phi4.frm
*
* Euclidean space, with lambda phi^4/4!. The four-point function at zero momentum is lambda (1 + sum of vertex),
* and the two-point function is p^2 + m^2 + sum of self. A factor lambda/(4 pi)^(d/2) per loop is left out.
Off statistics;
#define LINES "{2*`LOOPS'}"

Model Scalar;
  Particle phi, +1;
  Vertex phi, phi, phi, phi: g^2;
EndModel;

Symbols m, n, x;
Vectors k1,...,k`LOOPS', p, p1,...,p4, q1,...,q`LINES', u, v, w, z;
CFunctions line, balance, solved, unused, den;

Local vertex = (-1)^`LOOPS' * diagrams_(Scalar, {phi,phi}, {phi,phi}, {p1,...,p4}, {q1,...,q`LINES'}, `LOOPS', `OnePI_');
Local self = -(-1)^`LOOPS' * diagrams_(Scalar, {phi}, {phi}, {p1,p2}, {q1,...,q`LINES'}, `LOOPS', `OnePI_');

id topo_(n?) = 1;
id node_(n?, 1, x?) = 1;
#do i = 1, `LINES'
  if (occurs(q`i')) Multiply line(q`i');
#enddo
id node_(n?, g^2, phi(u?), phi(v?), phi(w?), phi(z?)) = balance(u + v + w + z);
if (expression(self)) Multiply replace_(p1, p, p2, -p);
Argument balance;
  id u?{p1,p2,p3,p4} = 0;
EndArgument;
.sort

* Each vertex fixes the momentum of one line. Those that are left are the loop momenta.
#do i = 1, `LINES'
  SplitArg balance;
  id once, ifmatch->found`i', balance(?a, -q`i', ?b) = solved(?a, ?b);
  id once balance(?a, q`i', ?b) = solved(?a, ?b) * solved;
  Label found`i';
  Transform balance, solved, addargs(1,last);
  id solved * solved(u?) = solved(-u);
  id solved(u?) = replace_(q`i', u);
  .sort
#enddo
id balance(0) = 1;
Multiply unused(k1,...,k`LOOPS');
#do i = 1, `LINES'
  if (occurs(q`i')) id unused(u?, ?a) = unused(?a) * replace_(q`i', u);
#enddo
id unused = 1;
id line(u?) = den(u.u + m^2);
Print +s;
.end
