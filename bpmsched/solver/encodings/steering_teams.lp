% With steering.lp: whole teams that keep the user's own rules, and are close to those of a draft.
%
% Reads    task/5, able/3, gets/2, need(W,N,Count), drafted(X,N,P)

Count { fills(X,N,P) : able(W,N,P) } Count :- task(X,W,_,_,_), need(W,N,Count).

% Whoever works on a task fills exactly one of its needs.
:- fills(X,_,P), not gets(X,P).
:- gets(X,P), 1 != #count { N : fills(X,N,P) }.

#heuristic fills(X,N,P) : drafted(X,N,P). [1,true]

#show gets/2.
#show steers/3.
