#-
* The photon self-energy of QED with nf massive electrons, in a general covariant gauge. It needs FORM 5:
*
*     form -q -D LOOPS=3 photon.frm > photon3.out
*
* Euclidean space, xi = 0 is Feynman gauge, and a factor e^2/(4 pi)^(d/2) per loop is left out.
* With -D FEYNMAN the gauge is fixed, and with -D DIAGRAM=n only the n-th diagram is printed.
* With -D MOMENTS it prints the scalar self-energy, with alpha/pi for each photon; at two loops, in the pole mass.
Off statistics;
#define LINES "{3*`LOOPS'-1}"

Model QED;
  Particle electron, positron, -2;
  Particle photon, +3;
  Vertex positron, electron, photon: e;
EndModel;

Symbols d, m, xi, nf, n, x, bare, moved, counterterm;
Dimension d;
Vectors k1,...,k`LOOPS', p, p1, p2, q1,...,q`LINES', r1,...,r`LINES', u, v, w;
Indices mu, nu, rho, a1,...,a`LINES', b1,...,b`LINES';
CFunctions chain, loop, balance, solved, unused, gauge, flow, gammas, massive, massless, den;

Local Pi = diagrams_(QED, {photon}, {photon}, {p1,p2}, {q1,...,q`LINES'}, `LOOPS', `OnePI_')
#ifdef `MOMENTS'
  #if `LOOPS' == 2
    + counterterm * diagrams_(QED, {photon}, {photon}, {p1,p2}, {q1,...,q`LINES'}, 1, `OnePI_')
  #endif
#endif
  ;
.sort
#ifdef `DIAGRAM'
  #$number = 0;
  $number = $number + 1;
  if ($number != `DIAGRAM') Discard;
  ModuleOption noparallel;
  .sort
#endif

* Each vertex is a piece of an electron's chain, and conserves momentum.
Multiply -(-1)^`LOOPS';
id topo_(n?) = 1;
id node_(n?, 1, x?) = 1;
id node_(n?, e, positron(u?), electron(v?), photon(w?)) = chain(u, w, -v, -v) * balance(u + v + w);
id chain(u?, p1, ?a) = chain(u, mu, ?a);
id chain(u?, p2, ?a) = chain(u, nu, ?a);
#do i = 1, `LINES'
  id chain(u?, q`i', ?a) = chain(u, a`i', ?a) * gauge(q`i', a`i', b`i');
  id chain(u?, -q`i', ?a) = chain(u, b`i', ?a);
#enddo
repeat id chain(?a, v?) * chain(v?, ?b) = chain(?a, ?b);
id chain(u?, ?a, u?) = loop(?a);
Multiply replace_(p1, p, p2, -p);
.sort

* The traces are taken with one vector r for each line, and its momentum is put in afterwards.
#do i = 1, `LINES'
  Argument loop, gauge;
    id q`i' = r`i';
  EndArgument;
  if (occurs(r`i')) Multiply flow(`i', q`i');
#enddo

* Solve for the electrons' momenta first. Those that are left are the loop momenta.
#do photons = 0, 1
  #do i = 1, `LINES'
    if (match(gauge(r`i', ?a)) <= `photons');
      SplitArg balance;
      id once, ifmatch->found`photons'`i', balance(?a, -q`i', ?b) = solved(?a, ?b);
      id once balance(?a, q`i', ?b) = solved(?a, ?b) * solved;
      Label found`photons'`i';
      Transform balance, solved, addargs(1,last);
      id solved * solved(u?) = solved(-u);
      id solved(u?) = replace_(q`i', u);
    endif;
    .sort
  #enddo
#enddo
id balance(0) = 1;
Multiply unused(k1,...,k`LOOPS');
#do i = 1, `LINES'
  if (occurs(q`i')) id unused(u?, ?a) = unused(?a) * replace_(q`i', u);
#enddo
id unused(?a) = 1;
.sort

#ifdef `FEYNMAN'
  id gauge(u?, mu?, nu?) = d_(mu,nu) * massless(u);
#else
  id gauge(u?, mu?, nu?) = (d_(mu,nu) - xi*u(mu)*u(nu)*massless(u)) * massless(u);
#endif
* The bare mass is m (1 - (d-1)/(d-3) int 1/(k^2+m^2)^2). An insertion turns a line S into -S S.
id counterterm * loop(mu?, u?, nu?, v?) = -m * (d-1)*den(d-3) * den(k`LOOPS'.k`LOOPS' + m^2)^2
    * (loop(mu, u, bare, u, nu, v) + loop(mu, u, nu, v, bare, v));
#ifdef `MOMENTS'
  Multiply replace_(nu, mu) * den(d-1)/p.p / 4^{`LOOPS'-1};
#endif
#do line = 1, `LOOPS'
  id once loop(?a) = nf * gammas * chain(?a);
  repeat;
    id gammas(?b) * chain(bare, u?, ?a) = (m*gammas(?b) - i_*gammas(?b, u)) * massive(u) * chain(?a);
    id gammas(?b) * chain(mu?, u?, ?a) = gammas(?b, mu) * chain(bare, u, ?a);
  endrepeat;
  id chain = 1;
  id gammas(?a) = gammas(?a) * (1 - mod_(nargs_(?a), 2));
* Summed indices are moved together first. That is much faster than tracen alone, since terms meet after each move.
  #do again = 1, 1
    repeat id gammas(?a, mu?, mu?, ?b) = d_(mu,mu) * gammas(?a, ?b);
    repeat id gammas(mu?, ?a, mu?) = d_(mu,mu) * gammas(?a);
    id once gammas(?a, mu?index_, ?b, rho?, mu?index_, ?c) =
        moved * (2*gammas(?a, rho, ?b, ?c) - gammas(?a, mu, ?b, mu, rho, ?c));
    if (count(moved,1)) redefine again "0";
    id moved = 1;
    .sort
  #enddo
  id gammas(?a) = g_(`line', ?a);
  tracen `line';
  .sort
#enddo
#do i = `LINES', 1, -1
  id flow(`i', u?) = replace_(r`i', u);
  .sort
#enddo

id massive(u?) = den(u.u + m^2);
id massless(u?) = den(u.u);
Bracket den, nf;
Print;
.end
