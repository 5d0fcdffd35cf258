% Spacings: the least time from an edge of one step to an edge of another. A greatest time is one turned round.
%
% Reads    spacing(K,X,EdgeOfX,Length,Y,EdgeOfY), unless(K,Z): spacing K does not apply if Z fires

edge(X,start,start(X),0) :- task(X,_,_,_).
edge(X,end,E,D)          :- ends(X,E,D).

lag(P,U+Length-V,Q) :- spacing(K,X,EX,Length,Y,EY), edge(X,EX,P,U), edge(Y,EY,Q,V),
                       fire(X), fire(Y), not fire(Z) : unless(K,Z).
