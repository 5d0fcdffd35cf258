% What the user's own rules may read and ask for. Their predicates all start with own_.
%
% Reads    named(X,A), unit(P,R), own_require(A,D,B), own_ask(A,D,B),
%          at(Point,Time) for begun work and the cases outside a window, begun(Point,Time)
% Derives  own_planned/3, own_assigned/4, own_holds/3

own_planned(A,B,I)    :- fire(X), named(X,A), task(X,_,B,I).
own_assigned(R,A,B,I) :- worksOn(X,P), unit(P,R), named(X,A), task(X,_,B,I).

% The user's time points, as ours with an offset. An activity that is repeated has several.
point(origin,origin,0).
point(A,origin,Time)           :- at(A,Time).
point(start(A,B,I),start(X),0) :- fire(X), named(X,A), task(X,_,B,I).
point(end(A,B,I),E,D)          :- fire(X), named(X,A), task(X,_,B,I), ends(X,E,D).

% No rule can object to what lies between two points of the past.
past(A,origin,Time)   :- begun(A,Time).
past(origin,origin,0) :- begun(_,_).
lag(P,U+D-V,Q) :- own_require(A,D,B), point(A,P,U), point(B,Q,V), 1 { not past(A,P,U); not past(B,Q,V) }.

% What is asked is either made to hold or made to fail.
question(P,U+D-V,Q) :- own_ask(A,D,B), point(A,P,U), point(B,Q,V).
{ affirmed(P,D,Q) } :- question(P,D,Q), P != Q.
affirmed(P,D,P)     :- question(P,D,P), D <= 0.
lag(P,D,Q)   :- affirmed(P,D,Q), P != Q.
lag(Q,1-D,P) :- question(P,D,Q), not affirmed(P,D,Q), P != Q.

denied(A,D,B)    :- own_ask(A,D,B), point(A,P,U), point(B,Q,V), not affirmed(P,U+D-V,Q).
own_holds(A,D,B) :- own_ask(A,D,B), point(A,_,_), point(B,_,_), not denied(A,D,B).
