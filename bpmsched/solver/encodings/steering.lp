% The user's own rules, with everything left open that a plan decides. What then follows holds in every plan.
%
% Reads    task(X,W,A,B,I): task X does work W, which is activity A of case I of process B,
%          able(W,N,P): pool P can fill its need N, unit(P,R), own_require/3, own_ask/3
% Derives  gets(X,P), steers(Point,D,Point')

% A lag on an activity that is left out has no effect, so all may count as planned.
own_planned(A,B,I) :- task(_,_,A,B,I).

{ gets(X,P) } :- task(X,W,_,_,_), able(W,_,P).
own_assigned(R,A,B,I) :- gets(X,P), unit(P,R), task(X,_,A,B,I).

{ own_holds(A,D,B) } :- own_ask(A,D,B), point(A,_), point(B,_).

point(origin,origin).
point(start(A,B,I),start(X)) :- task(X,_,A,B,I).
point(end(A,B,I),end(X))     :- task(X,_,A,B,I).

steers(P,D,Q) :- own_require(A,D,B), point(A,P), point(B,Q).
