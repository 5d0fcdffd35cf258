% What occupies a resource that has rules of its own, and in which order. Its pool has just that one unit.
%
% Reads    ruled(P), sequenced(P): the order on pool P matters, together(S,S'), follower(X,P),
%          claim(X,P): X stands for a member of the batch that has begun on P
% Derives  occupies(S,P), engages(X,P): P works on X, and that takes time,
%          serves(X,P): and X stands for its batch, ahead(S,S'), leads(S,X,P): span S is over before X gets P

occupies(S,P) :- ruled(P), uses(X,N,P,1), span(S,X,_,_), keeps(S,N), not empty(S).
lag(start(X),1-D,E) :- occupies(S,_), mayBeEmpty(S), span(S,X,E,D).

engages(X,P) :- ruled(P), worksOn(X,P), not alone(X,0).
serves(X,P)  :- engages(X,P), not follower(X,P).

begunBatch(S,S') :- claim(X,P), claim(Y,P), span(S,X,_,_), span(S',Y,_,_).

% Two spans on one resource come one after the other, unless they are in one batch.
meet(S,S') :- sequenced(P), occupies(S,P), occupies(S',P), S < S', not begunBatch(S,S').
1 { ahead(S,S'); ahead(S',S) } 1 :- meet(S,S'), not together(S,S').
lag(E,D,start(Y)) :- ahead(S,S'), span(S,_,E,D), span(S',Y,_,_).

leads(S,Y,P) :- ahead(S,S'), occupies(S,P), occupies(S',P), span(S',Y,_,_), changesOver(P).
