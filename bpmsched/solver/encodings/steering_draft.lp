% With steering.lp: teams and answers that keep the user's own rules, and are close to those of a draft.
%
% Reads    task/5, able/3, gets/2, point/2, own_ask/3, own_holds/3, need(W,N,Count),
%          drafted(X,N,P), draftedAt(Point,Time)
% Derives  steers/3

Count { fills(X,N,P) : able(W,N,P) } Count :- task(X,W,_,_,_), need(W,N,Count).

% Whoever works on a task fills exactly one of its needs.
:- fills(X,_,P), not gets(X,P).
:- gets(X,P), 1 != #count { N : fills(X,N,P) }.

% How much time the draft has to spare for each question.
draftedAt(origin,0).
slack(A,D,B,P,Q,T'-T-D) :- own_ask(A,D,B), point(A,P), point(B,Q), draftedAt(P,T), draftedAt(Q,T').

% What is to hold must be kept, and what the draft meets but must not is turned round.
steers(P,D,Q)   :- slack(A,D,B,P,Q,_), own_holds(A,D,B).
steers(Q,1-D,P) :- slack(A,D,B,P,Q,S), S >= 0, not own_holds(A,D,B).

% The draft's choices are made first. Those that it misses most narrowly come last, and so give way.
#heuristic fills(X,N,P) : drafted(X,N,P). [32000,true]
#heuristic own_holds(A,D,B) : slack(A,D,B,_,_,S), S >= 0. [31000,true]
#heuristic own_holds(A,D,B) : slack(A,D,B,_,_,S), -30000 < S < 0. [-S,false]
#heuristic own_holds(A,D,B) : slack(A,D,B,_,_,S), S <= -30000. [30000,false]

#show gets/2.
#show steers/3.
