% The meaning of the user's predicates on time, for a plan whose times are known.
%
% Reads    at(Point,Time), begun(Point,Time), own_require/3, own_ask/3, penalty/3
% Derives  own_holds/3

at(origin,0).

% No rule can object to what lies between two points of the past.
begun(origin,0) :- begun(_,_).
:- own_require(A,D,B), at(A,T), at(B,T'), T+D > T', 1 { not begun(A,T); not begun(B,T') }.

fails(A,D,B) :- own_ask(A,D,B), at(A,T), at(B,T'), T+D > T'.
own_holds(A,D,B) :- own_ask(A,D,B), at(A,_), at(B,_), not fails(A,D,B).

% Where the rules leave a choice of their own, it is made in their favour.
#minimize { Amount@Priority,Key : penalty(rules(Priority),Key,Amount) }.
#show penalty/3.
